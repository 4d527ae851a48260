package render

import (
	"math"
	"math/big"
	"strconv"

	"github.com/selfish-mining/selfish/internal/param"
)

// Text returns a cell of text.
func Text[T ~string](text T) Cell { return Cell{Text: string(text)} }

// Exact returns a parameter as the user would write it. Only its Number has more than ten digits.
func Exact[T ~int | ~int64 | ~float64](x T) Cell {
	return Cell{Text: param.Short(float64(x)), Number: strconv.FormatFloat(float64(x), 'f', -1, 64)}
}

// Rounded returns x to so many significant digits.
func Rounded(x float64, digits int) Cell { return number(strconv.FormatFloat(x, 'g', digits, 64)) }

// Fixed returns x rounded to the nearest number with so many decimals.
func Fixed(x float64, decimals int) Cell {
	if math.Abs(x)*math.Pow10(decimals) < 0.5 {
		x = 0 // not −0
	}
	return number(strconv.FormatFloat(x, 'f', decimals, 64))
}

// Down cuts x to so many decimals, so that a lower bound stays one.
func Down(x float64, decimals int) Cell { return number(floor(x, decimals).FloatString(decimals)) }

// Up raises x to so many decimals, so that an upper bound stays one.
func Up(x float64, decimals int) Cell {
	y := floor(-x, decimals)
	return number(y.Neg(y).FloatString(decimals))
}

// floor works on the shortest decimal that reads back as x. The double nearest
// to 0.3 lies just below it, and must not be cut to 0.29999.
func floor(x float64, decimals int) *big.Rat {
	y, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
	scaled := new(big.Int).Mul(y.Num(), unit)
	return y.SetFrac(scaled.Div(scaled, y.Denom()), unit)
}

func number(text string) Cell { return Cell{Text: text, Number: text} }

// Maybe returns an empty cell for a null.
func Maybe(x *float64, format func(float64, int) Cell, digits int) Cell {
	if x == nil {
		return Cell{}
	}
	return format(*x, digits)
}
