package certificate

import (
	"cmp"
	"math/big"
	"math/bits"
)

// A number is whole + fraction/2⁶⁴: an integer of 128 bits, in units of 2⁻⁶⁴.
// Sums are exact. The limits in validate.go keep every value below 2⁶¹.
type number struct {
	whole    int64
	fraction uint64
}

func whole(n int) number { return number{whole: int64(n)} }

func (x number) plus(y number) number {
	fraction, carry := bits.Add64(x.fraction, y.fraction, 0)
	return number{x.whole + y.whole + int64(carry), fraction}
}

func (x number) minus(y number) number {
	fraction, borrow := bits.Sub64(x.fraction, y.fraction, 0)
	return number{x.whole - y.whole - int64(borrow), fraction}
}

func (x number) less(y number) bool { return x.minus(y).whole < 0 }

func (x number) compare(y number) int {
	return cmp.Or(cmp.Compare(x.whole, y.whole), cmp.Compare(x.fraction, y.fraction))
}

func larger(x, y number) number {
	if x.less(y) {
		return y
	}
	return x
}

// A rounding is the direction that an inexact result takes. As an integer, it
// is what is added to the 64 bits that are about to be dropped.
type rounding uint64

const (
	down rounding = 0
	up   rounding = 1<<64 - 1
)

// times returns x·y, for x, y ≥ 0, by long multiplication in base 2⁶⁴.
func (r rounding) times(x, y number) number {
	kept, dropped := bits.Mul64(x.fraction, y.fraction)
	_, carry := bits.Add64(dropped, uint64(r), 0)
	return number{x.whole * y.whole, kept + carry}.plus(cross(x, y)).plus(cross(y, x))
}

// cross returns the whole part of x times the fraction of y, which is exact.
func cross(x, y number) number {
	high, low := bits.Mul64(uint64(x.whole), y.fraction)
	return number{int64(high), low}
}

// A chance is a probability p and its complement, each rounded by itself.
type chance struct{ p, notP number }

func (r rounding) chance(p *big.Rat) chance { return chance{r.round(p), r.round(sub(exact(1), p))} }

// mix returns p·x + (1−p)·y, as the smaller plus a share of the difference.
// That share is never negative, so it rounds the way that its chance does.
func (r rounding) mix(c chance, x, y number) number {
	if x.less(y) {
		x, y, c.p = y, x, c.notP
	}
	return y.plus(r.times(c.p, x.minus(y)))
}

// round returns the number next to x.
func (r rounding) round(x *big.Rat) number {
	units, rest := new(big.Int).DivMod(new(big.Int).Lsh(x.Num(), 64), x.Denom(), new(big.Int))
	if r == up && rest.Sign() != 0 {
		units.Add(units, big.NewInt(1))
	}
	high, low := units.DivMod(units, unitsInOne, rest)
	return number{high.Int64(), low.Uint64()}
}

var unitsInOne = new(big.Int).Lsh(big.NewInt(1), 64)

func (x number) rat() *big.Rat {
	fraction := new(big.Rat).SetFrac(new(big.Int).SetUint64(x.fraction), unitsInOne)
	return add(big.NewRat(x.whole, 1), fraction)
}

func (x number) String() string { return x.rat().FloatString(20) }

// Exact fractions, for the constants and the closed forms.

func exact(x float64) *big.Rat   { return new(big.Rat).SetFloat64(x) }
func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }

func mul(factors ...*big.Rat) *big.Rat {
	product := exact(1)
	for _, x := range factors {
		product.Mul(product, x)
	}
	return product
}
