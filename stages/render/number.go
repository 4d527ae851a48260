package render

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/spreadsheet"
)

// Text returns a cell of text.
func Text[T ~string](text T) Cell { return Cell{Text: string(text)} }

// Remark returns words that stand for a missing number. They are for people: in CSV
// the cell is null, so that its column is still read as numbers.
func Remark(text string) Cell { return Cell{Text: text, Null: true} }

// Exact returns a parameter as the user would write it. Only its Number has more than ten digits,
// and a decimal point that a whole float does not need.
func Exact[T ~int | ~int64 | ~float64](x T) Cell {
	text := param.Short(float64(x))
	cell := Cell{Text: text, Number: text}
	if strings.ContainsAny(text, "e/≈") {
		cell.Number = strconv.FormatFloat(float64(x), 'f', -1, 64)
	}
	if isFloat := T(1)/2 != 0; isFloat {
		cell.Number = spreadsheet.Float(cell.Number)
	}
	return cell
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
func Down(x float64, decimals int) Cell { return number(cutOff(x, decimals, x < 0)) }

// Up raises x to so many decimals, so that an upper bound stays one.
func Up(x float64, decimals int) Cell { return number(cutOff(x, decimals, x > 0)) }

// cutOff drops the later decimals, and moves away from 0 if asked and any was dropped. It works
// on the shortest decimal that reads back as x: the double nearest to 0.3 lies just
// below it, and must not be cut to 0.29999.
func cutOff(x float64, decimals int, away bool) string {
	digits := strconv.AppendFloat(append(make([]byte, 0, 32), '0'), math.Abs(x), 'f', -1, 64)
	point := bytes.IndexByte(digits, '.')
	if point < 0 {
		point, digits = len(digits), append(digits, '.')
	}
	end := point + 1 + decimals
	for i := end - 1; away && len(digits) > end; i-- {
		switch digits[i] {
		case '.':
		case '9':
			digits[i] = '0'
		default:
			digits[i], away = digits[i]+1, false
		}
	}
	for len(digits) < end {
		digits = append(digits, '0')
	}
	// The first digit was only room for a carry.
	digits = bytes.TrimSuffix(bytes.TrimPrefix(digits[:end], []byte("0")), []byte("."))
	if x < 0 && bytes.ContainsAny(digits, "123456789") {
		return "-" + string(digits)
	}
	return string(digits)
}

func number(text string) Cell { return Cell{Text: text, Number: spreadsheet.Float(text)} }

// Maybe returns an empty cell for a null.
func Maybe(x *float64, format func(float64, int) Cell, digits int) Cell {
	if x == nil {
		return Cell{}
	}
	return format(*x, digits)
}
