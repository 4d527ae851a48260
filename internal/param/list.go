package param

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
)

// A List is numbers and ranges, counted but not yet spelt out.
type List struct {
	spans []span
	count int
	notes []string
}

// ErrTooMany refuses work beyond MaxPoints.
var ErrTooMany = fmt.Errorf("more than the limit of %d points", MaxPoints)

// ParseList reads a list as a flag gives it: 0.3,1/3,35% or 0.30:0.49:0.01.
func (d Domain) ParseList(text string) (List, error) {
	var l List
	for item := range strings.SplitSeq(text, ",") {
		if err := l.Add(d, item); err != nil {
			return List{}, err
		}
	}
	return l, nil
}

// Add appends one number, or a range written as from:to:step.
func (l *List) Add(d Domain, text string) error {
	switch parts := strings.SplitN(text, ":", 4); len(parts) {
	case 1:
		n, err := d.Parse(text)
		if err != nil {
			return err
		}
		return l.add(d, span{from: n, count: 1})
	case 3:
		if err := d.checkOrder(parts); err != nil {
			return err
		}
		return l.AddRange(d, parts[0], parts[1], parts[2])
	}
	return fmt.Errorf("%s = %q is not a range: write from:to:step", d.Name, input.Excerpt(text))
}

// AddRange appends a range, which includes its end if a step lands there.
func (l *List) AddRange(d Domain, from, to, by string) error {
	s, err := d.span(from, to, by)
	if err != nil {
		return err
	}
	return l.add(d, s)
}

// Notes says what the list left out.
func (l List) Notes() []string { return l.notes }

func (l *List) add(d Domain, s span) error {
	if l.count+s.count > MaxPoints {
		return fmt.Errorf("%s has %w", d.Name, ErrTooMany)
	}
	if s.leftOut && len(l.notes) == 0 {
		l.notes = append(l.notes, fmt.Sprintf("%s = %s is left out of its range, since %[1]s must be below that",
			d.Name, Label(d.Max)))
	}
	l.spans, l.count = append(l.spans, s), l.count+s.count
	return nil
}

// Len counts the list's numbers, repeats included.
func (l List) Len() int { return l.count }

// Points returns the size of the grid that the lists span, or MaxPoints + 1 if
// it is larger than that. An empty list is no dimension.
func Points(lists ...List) int {
	points := 1
	for _, l := range lists {
		points = min(points*max(l.count, 1), MaxPoints+1)
	}
	return points
}

// Values spells the list out, without repeats. Each value is the double nearest
// to the exact one, so 0.07 is the same in a range as on its own.
func (l List) Values() []float64 {
	var values []float64
	seen := make(map[float64]bool)
	for _, s := range l.spans {
		x := Number{exact: new(big.Rat).Set(s.from.exact)}
		for i := range s.count {
			if i > 0 {
				x.exact.Add(x.exact, s.step.exact)
			}
			if f := x.Float(); !seen[f] {
				values, seen[f] = append(values, f), true
			}
		}
	}
	return values
}

// Literal returns the list as a TOML value.
func (l List) Literal() string { return l.literal(Literal) }

// Strict is [List.Literal] with no fraction in quotes, outside a range.
func (l List) Strict() string {
	return l.literal(func(x float64) string {
		if label := Label(x); !strings.Contains(label, "/") {
			return label
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	})
}

func (l List) literal(number func(float64) string) string {
	items := make([]string, len(l.spans))
	for i, s := range l.spans {
		items[i] = number(s.from.Float())
		if s.step.exact != nil {
			items[i] = fmt.Sprintf("{ from = %s, to = %s, step = %s }",
				s.from.literal(), s.to.literal(), s.step.literal())
		}
	}
	if len(items) == 1 {
		return items[0]
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// Integers is Values for a list of whole numbers.
func (l List) Integers() []int {
	var integers []int
	for _, x := range l.Values() {
		integers = append(integers, int(x))
	}
	return integers
}
