// Package arith is the arithmetic behind a rule's built-in functions. The interpreter and the compiled rule both call
// it, and it gives the same bits on every processor.
//
// A function that returns ok = false has no result of its type: a rule gets an error, or a longer whole number.
package arith

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"

	"github.com/selfish-mining/selfish/internal/portable"
)

func finite(x float64) (float64, bool) { return x, math.Abs(x) <= math.MaxFloat64 }

// Exp is math.exp.
func Exp(x float64) (y float64, ok bool) {
	if _, ok := finite(x); !ok || x > 709 {
		return 0, false
	}
	return finite(portable.Exp(x))
}

// Log is math.log.
func Log(x float64) (y float64, ok bool) {
	if _, ok := finite(x); !ok || x <= 0 {
		return 0, false
	}
	return finite(portable.Log(x))
}

// Sqrt is math.sqrt.
func Sqrt(x float64) (y float64, ok bool) { return finite(math.Sqrt(x)) }

// Pow is math.pow, and pow unless both numbers are ints and the exponent is not negative. A whole exponent takes
// repeated squaring. If it is positive the power may be infinite, as a product may.
func Pow(base, exponent float64) (power float64, ok bool) {
	switch whole := exponent == math.Trunc(exponent); {
	case !(math.Abs(base) <= math.MaxFloat64 && math.Abs(exponent) <= math.MaxFloat64):
		return 0, false
	case base == 0 && exponent > 0 && !whole:
		return 0, true
	case !whole || math.Abs(exponent) > 1<<53:
		logarithm, ok := Log(base)
		logarithm = float64(exponent * logarithm)
		if !ok || logarithm > 709 {
			return 0, false
		}
		return finite(portable.Exp(logarithm))
	}
	power = 1
	for n := uint64(math.Abs(exponent)); n > 0; n /= 2 {
		if n%2 == 1 {
			power = float64(power * base)
		}
		base = float64(base * base)
	}
	if exponent < 0 {
		return finite(1 / power)
	}
	return power, true
}

// PowInt is pow of two ints, where the exponent is from 0 to 2⁵³ and the power is an int64.
func PowInt(base, exponent int64) (power int64, ok bool) {
	if exponent < 0 || exponent > 1<<53 {
		return 0, false
	}
	power, ok = 1, true
	for n := exponent; n > 0 && ok; n /= 2 {
		if n%2 == 1 {
			power, ok = multiply(power, base)
		}
		if n > 1 && ok {
			base, ok = multiply(base, base)
		}
	}
	return power, ok
}

func multiply(a, b int64) (int64, bool) {
	c := a * b
	return c, a == 0 || c/a == b && (a != -1 || b != math.MinInt64)
}

// Round is round(x, digits) of a float: the multiple of 10^-digits that is nearest to x's exact value, and of two
// the even one. With no digits, round is [math.RoundToEven] as an int.
func Round(x float64, digits int64) (y float64, ok bool) {
	const allDigits, noDigits = 330, -310
	switch _, isFinite := finite(x); {
	case !isFinite || digits > allDigits:
		return x, true
	case digits >= 0:
		y, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', int(digits), 64), 64)
		return y, true
	}
	y, _ = new(big.Rat).SetInt(RoundToTens(new(big.Rat).SetFloat64(x), -max(digits, noDigits))).Float64()
	return finite(math.Copysign(y, x))
}

// RoundToTens returns the multiple of 10^zeros that is nearest to x, and of two the even one.
func RoundToTens(x *big.Rat, zeros int64) *big.Int {
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(zeros), nil)
	divisor := new(big.Int).Mul(x.Denom(), unit)
	units, rest := new(big.Int).DivMod(x.Num(), divisor, new(big.Int))
	if side := rest.Lsh(rest, 1).Cmp(divisor); side > 0 || side == 0 && units.Bit(0) == 1 {
		units.Add(units, big.NewInt(1))
	}
	return units.Mul(units, unit)
}

// DivMod is divmod where either number is a float. Of two ints it is (x // y, x % y).
func DivMod(x, y float64) (quotient, remainder float64, ok bool) {
	if y == 0 {
		return 0, 0, false
	}
	remainder = math.Mod(x, y)
	quotient = math.Round((x - remainder) / y)
	switch {
	case remainder == 0:
		remainder = math.Copysign(0, y)
	case (remainder < 0) != (y < 0):
		quotient, remainder = quotient-1, remainder+y
	}
	if quotient == 0 {
		quotient = math.Copysign(0, x/y)
	}
	return quotient, remainder, true
}

// Comb is math.comb, where neither number is negative and the result is an int64.
func Comb(n, k int64) (ways int64, ok bool) {
	if n < 0 || k < 0 {
		return 0, false
	}
	if k > n {
		return 0, true
	}
	k = min(k, n-k)
	count := uint64(1)
	for i := uint64(1); i <= uint64(k); i++ {
		high, low := bits.Mul64(count, uint64(n-k)+i)
		if high >= i {
			return 0, false
		}
		count, _ = bits.Div64(high, low, i)
	}
	return int64(count), count <= math.MaxInt64
}

// Factorial is math.factorial, where n is not negative and the result is an int64.
func Factorial(n int64) (product int64, ok bool) {
	const largest = 20
	if n < 0 || n > largest {
		return 0, false
	}
	for product = 1; n > 1; n-- {
		product *= n
	}
	return product, true
}
