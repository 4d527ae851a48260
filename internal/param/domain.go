package param

import (
	"fmt"
	"math"
	"math/big"
)

// MaxPoints is the most points in one manifest or one command.
const MaxPoints = 2_000_000

// A Domain is a parameter's name and the values that it may take.
type Domain struct {
	Name     string
	Min, Max float64
	traits   trait
}

type trait uint8

const (
	whole    trait = 1 << iota
	aboveMin       // Min itself is left out
	belowMax       // Max itself is left out
	share          // a user may have meant a percentage
)

// largestWhole is the largest whole number that a double, and so JSON, keeps apart.
const largestWhole = 1<<53 - 1

const maxTruncation = 1000

// MaxDelay is the longest delay, in block intervals.
const MaxDelay = 5

// The parameters. The solvers state their own limits, and a test in package manifests holds these to them.
var (
	Alpha      = Domain{"alpha", 0, 0.5, belowMax | share}
	Gamma      = Domain{"gamma", 0, 1, share}
	Truncation = Domain{"truncation", 2, maxTruncation, whole}
	Epsilon    = Domain{"epsilon", 1e-10, 0.1, 0}
	Rounds     = Domain{"rounds", 0, 1e12, whole}
	Trace      = Domain{"trace", 1, 1e9, whole}
	Seed       = Domain{"seed", 0, largestWhole, whole}

	Width  = Domain{"width", 1e-12, 1, 0}
	Budget = Domain{"budget", 1e4, 1e9, whole}

	Confirmations = Domain{"confirmations", 1, maxTruncation, whole}
	Value         = Domain{"value", 0, 1e6, 0}
	Rate          = Domain{"rate", 1e-10, 1, 0}

	// AttackAlpha goes past one half, since a truncated model is finite.
	AttackAlpha = Domain{"alpha", 0, 1, belowMax | share}
	// Prize is the value of a double spend against any protocol, whose rewards may be in any unit.
	Prize  = Domain{"value", 0, 1e30, 0}
	Margin = Domain{"margin", 1e-12, 1e30, 0}

	// DelayAlpha leaves out the smallest miners, whose successes cannot be sampled.
	DelayAlpha    = Domain{"alpha", 1e-4, 0.5, belowMax | share}
	Delay         = Domain{"delay", 0, 1e9, 0}
	ReturnDelay   = Domain{"return_delay", 0, 1e9, 0}
	BlockInterval = Domain{"block_interval", 1e-6, 1e9, 0}
	Blocks        = Domain{"blocks", 1, 1e12, whole}
	Trials        = Domain{"trials", 0, 1e12, whole}
	K             = Domain{"k", 0, 1e15, whole}

	Size    = Domain{"size", 2, maxTruncation + 1, whole}
	Format  = Domain{"format", 1, largestWhole, whole}
	Edition = Domain{"edition", 1, largestWhole, whole}
	Jobs    = Domain{"jobs", 1, 4096, whole}
	CPUs    = Domain{"cpus-per-task", 1, 4096, whole}
	MaxSize = Domain{"max_size", 1, 1 << 30, whole}
	step    = Domain{"step", 0, largestWhole, aboveMin}
)

// Shorthands are the parameters of a protocol that have a key and a flag of their own, beside set.
var Shorthands = []string{"truncation", "gamma", "tie_breaking"}

// Any is the domain of a number whose range is checked elsewhere.
func Any(name string) Domain { return Domain{name, -math.MaxFloat64, math.MaxFloat64, 0} }

// Index is the domain of a or h in a policy.
func Index(name string) Domain { return Domain{name, 0, maxTruncation, whole} }

// IsWhole reports whether the domain has only whole numbers.
func (d Domain) IsWhole() bool { return d.traits&whole != 0 }

// Parse reads one number of the domain.
func (d Domain) Parse(text string) (Number, error) {
	n, err := ParseNumber(text)
	if err != nil {
		return n, fmt.Errorf("%s = %w", d.Name, err)
	}
	fault := d.fault(n)
	if fault == "" {
		return n, nil
	}
	percent := Number{exact: new(big.Rat).Quo(n.exact, big.NewRat(100, 1))}
	if d.traits&share != 0 && decimal.MatchString(n.text) && n.Float() >= 1 && d.fault(percent) == "" {
		fault += fmt.Sprintf(`: write %s or "%s%%"`, Label(percent.Float()), n.text)
	}
	return n, fmt.Errorf("%s = %s %s", d.Name, n.text, fault)
}

func (d Domain) fault(n Number) string {
	switch x := n.Float(); {
	case d.traits&aboveMin != 0 && x <= d.Min:
		return "is not above " + Label(d.Min)
	case d.traits&belowMax != 0 && x >= d.Max:
		return "is not below " + Label(d.Max)
	case x < d.Min || d.Min == 0 && n.exact.Sign() < 0:
		return "is below the least value, " + Label(d.Min)
	case x > d.Max:
		return "is above the greatest value, " + Label(d.Max)
	case d.traits&whole != 0 && !n.exact.IsInt():
		return "is not a whole number"
	}
	return ""
}

// WithinIntervals checks the limit on delays that depends on the block interval.
func (d Domain) WithinIntervals(delays []float64, interval float64) error {
	for _, seconds := range delays {
		if seconds/interval > MaxDelay {
			return fmt.Errorf("%s = %s is more than %d block intervals of %s seconds",
				d.Name, Label(seconds), MaxDelay, Label(interval))
		}
	}
	return nil
}
