package param

import (
	"fmt"
	"math/big"
	"strings"
)

// A span is from, from + step, … up to to. A single number has no step.
type span struct {
	from, to, step Number
	count          int
	// leftOut says that a step landed on the open end of the domain.
	leftOut bool
}

// span reads a range. It may end on the domain's open end, as 0:0.5:0.1 does for α.
func (d Domain) span(from, to, by string) (s span, err error) {
	if s.from, err = d.Parse(from); err != nil {
		return s, err
	}
	if s.to, err = d.Parse(to); err != nil && (s.to.exact == nil || d.traits&belowMax == 0 || s.to.Float() != d.Max) {
		return s, err
	}
	steps := step
	steps.traits |= d.traits & whole
	if s.step, err = steps.Parse(by); err != nil {
		return s, fmt.Errorf("%s: %w", d.Name, err)
	}
	length := new(big.Rat).Sub(s.to.exact, s.from.exact)
	if length.Sign() < 0 {
		return s, fmt.Errorf("%s: the range from %s to %s is empty: put the smaller end first",
			d.Name, s.from.text, s.to.text)
	}
	length.Quo(length, s.step.exact)
	if length.Cmp(big.NewRat(MaxPoints, 1)) >= 0 {
		return s, fmt.Errorf("%s: step = %s makes %w", d.Name, s.step.text, ErrTooMany)
	}
	s.count = 1 + int(new(big.Int).Quo(length.Num(), length.Denom()).Int64())
	for ; d.fault(s.at(s.count-1)) != ""; s.count-- {
		s.leftOut = true
	}
	return s, nil
}

func (s span) at(i int) Number {
	x := big.NewRat(int64(i), 1)
	return Number{exact: x.Add(x.Mul(x, s.step.exact), s.from.exact)}
}

// checkOrder refuses a range a:b:c whose step cannot be taken once. That is
// what from:step:to and from:to:count look like when read as from:to:step.
func (d Domain) checkOrder(parts []string) error {
	var n [3]Number
	for i, part := range parts {
		var err error
		if n[i], err = ParseNumber(part); err != nil {
			return fmt.Errorf("%s = %w", d.Name, err)
		}
	}
	a, b, c := n[0], n[1], n[2]
	length := new(big.Rat).Sub(b.exact, a.exact)
	if c.exact.Sign() == 0 || c.exact.Sign() > 0 && c.exact.Cmp(length) <= 0 {
		return nil
	}
	var likely []string
	offer := func(from, to Number, by *big.Rat) {
		if from.exact.Cmp(to.exact) > 0 {
			from, to = to, from
		}
		step := exactly(new(big.Rat).Abs(by))
		if s, err := d.span(from.text, to.text, step); err == nil && s.count > 1 {
			likely = append(likely, from.text+":"+to.text+":"+step)
		}
	}
	if (b.exact.Sign() > 0) == (a.exact.Cmp(c.exact) < 0) {
		offer(a, c, b.exact) // MATLAB's order
	}
	if gaps := new(big.Rat).Sub(c.exact, big.NewRat(1, 1)); gaps.IsInt() && gaps.Sign() > 0 {
		offer(a, b, gaps.Quo(length, gaps)) // numpy's linspace
	}
	if len(likely) == 0 {
		offer(a, b, c.exact) // downward
	}
	advice := "for one point, write just " + a.text
	if len(likely) > 0 {
		advice = "did you mean " + strings.Join(likely, " or ") + "?"
	}
	return fmt.Errorf("%s = %s:%s:%s cannot take its step once, since the order is from:to:step: %s",
		d.Name, a.text, b.text, c.text, advice)
}

// exactly writes x as a decimal if it is one, and else as a fraction.
func exactly(x *big.Rat) string {
	if decimals, finite := x.FloatPrec(); finite {
		return x.FloatString(decimals)
	}
	return x.RatString()
}
