// Package portable has the elementary functions that stored results need,
// built from + − × ÷ in a fixed order. Those of package math differ in the
// last bit between processors.
//
// Throughout this module a product that feeds a sum is written float64(a*b).
// The conversion stops the compiler from fusing the two into one rounding,
// which it does on some processors only.
package portable

import "math"

// ln 2 in two parts. The first has 32 significant bits, so that its product
// with an exponent is exact.
const (
	ln2High = 2977044471.0 / (1 << 32)
	ln2Low  = math.Ln2 - ln2High
)

// Exp returns e^x, to a few units in the last place, for x up to 709.
// Results below the normal range are 0.
func Exp(x float64) float64 {
	if x < -708 {
		return 0
	}
	k := math.Round(x / math.Ln2)
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	sum := 1.0
	for n := 16.0; n >= 1; n-- {
		sum = 1 + sum*r/n
	}
	return math.Ldexp(sum, int(k))
}

// oddReciprocals are the coefficients of atanh(s)/s in s², highest first.
var oddReciprocals = [...]float64{
	1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3, 1,
}

// Log returns the natural logarithm of a finite x > 0, to a few units in the
// last place.
func Log(x float64) float64 {
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = m+m, exponent-1
	}
	s := (m - 1) / (m + 1)
	sum := 0.0
	for _, c := range &oddReciprocals {
		sum = float64(sum*(s*s)) + c
	}
	k := float64(exponent)
	return float64(k*ln2High) + (float64(2*s*sum) + float64(k*ln2Low))
}
