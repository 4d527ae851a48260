// Package param reads the numbers and lists that users write, exactly, and knows
// the range of each parameter. Flags and manifests share it.
package param

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
)

// A Number is an exact value, with the text that gave it.
type Number struct {
	exact *big.Rat
	text  string
}

var (
	decimal      = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)
	prefixed     = regexp.MustCompile(`^0(x[\da-fA-F_]+|o[0-7_]+|b[01_]+)$`)
	decimalComma = regexp.MustCompile(`\d,\d`)
)

// ErrComma explains a comma between two digits.
var ErrComma = errors.New("a comma in a number is ambiguous: " +
	"write a decimal point, as in 0.35, and no thousands separator")

// HasComma reports whether text has a comma between two digits.
func HasComma(text string) bool { return decimalComma.MatchString(text) }

// ParseNumber reads 0.35, 1e7, 35%, 1/3, or an integer such as 0xBEEF.
func ParseNumber(text string) (Number, error) {
	const longest = 100
	text = strings.TrimSpace(text)
	if HasComma(text) {
		return Number{}, fmt.Errorf("%s: %w", input.Excerpt(text), ErrComma)
	}
	if len(text) <= longest && prefixed.MatchString(text) {
		if n, ok := new(big.Int).SetString(text, 0); ok {
			return Number{new(big.Rat).SetInt(n), text}, nil
		}
	}
	numerator, denominator, isFraction := strings.Cut(strings.ReplaceAll(text, "−", "-"), "/")
	if !isFraction {
		denominator = "1"
		if percent, ok := strings.CutSuffix(numerator, "%"); ok {
			numerator, denominator = percent, "100"
		}
	}
	numerator, denominator = strings.TrimSpace(numerator), strings.TrimSpace(denominator)
	if len(text) > longest || !decimal.MatchString(numerator) || !decimal.MatchString(denominator) {
		return Number{}, fmt.Errorf("%q is not a number", input.Excerpt(text))
	}
	x, _ := new(big.Rat).SetString(numerator)
	y, _ := new(big.Rat).SetString(denominator)
	if y.Sign() == 0 {
		return Number{}, fmt.Errorf("%s divides by zero", text)
	}
	return Number{x.Quo(x, y), text}, nil
}

// Float returns the double that is nearest to the number.
func (n Number) Float() float64 {
	f, _ := n.exact.Float64()
	if f == 0 {
		return 0 // never −0
	}
	return f
}

// literal returns the exact number as a TOML value.
func (n Number) literal() string {
	if short, err := ParseNumber(Label(n.Float())); err == nil && short.exact.Cmp(n.exact) == 0 {
		return Literal(n.Float())
	}
	return strconv.Quote(n.text)
}

// Label returns the shortest text that reads back as x: 0.35, 1e-5 or 1/3.
func Label(x float64) string {
	const longDecimal, largestDenominator = 12, 1000
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	text := strings.Replace(strconv.FormatFloat(x, 'g', -1, 64), "e-0", "e-", 1)
	for q := 3.0; len(text) > longDecimal && math.Abs(x) < 1e9 && q <= largestDenominator; q++ {
		if p := math.Round(x * q); p/q == x {
			return fmt.Sprintf("%.0f/%.0f", p, q)
		}
	}
	return text
}

// Short is [Label] for people. A number that needs more than ten digits is
// rounded, and marked as ≈0.3.
func Short(x float64) string {
	const digits = 10
	label := Label(x)
	if len(label) <= digits || !strings.Contains(label, ".") {
		return label
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	if rounded == x {
		return label
	}
	return "≈" + Label(rounded)
}

// Equation names a value for people, as in "γ = 0.3" or "γ ≈ 0.3".
func Equation(name string, x float64) string { return Equate(name, Short(x)) }

// Equate is [Equation] for a value that is already text.
func Equate(name, value string) string {
	if rounded, ok := strings.CutPrefix(value, "≈"); ok {
		return name + " ≈ " + rounded
	}
	return name + " = " + value
}

// Literal returns x as a TOML value.
func Literal(x float64) string {
	label := Label(x)
	if strings.Contains(label, "/") {
		return strconv.Quote(label)
	}
	return label
}
