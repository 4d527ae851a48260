package compiled

import (
	"math"

	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/arith"
)

// These built-in functions do the common cases. For the others they return an unset value: see builtin.

func (m *machine) abs(f *frame) value {
	switch x := f[0]; {
	case x.kind == float:
		return ofFloat(math.Abs(x.float()))
	case x.kind == integer && x.n != math.MinInt64:
		return ofInt(max(x.n, -x.n))
	}
	return value{}
}

// whole rounds a number to an int, unless the call had a second argument.
func whole(x, second value, rounding func(float64) float64) value {
	if second.kind != unset || !isExact(x) || !(math.Abs(x.number()) < 0x1p62) {
		return value{}
	}
	return ofInt(int64(rounding(x.number())))
}

func round(m *machine, f *frame) value {
	const workToRound, fewDigits = 30, 20
	if x, digits := f[0], f[1]; x.kind == float && digits.kind == integer && uint64(digits.n) < fewDigits {
		m.spend(workToRound)
		return floatIf(arith.Round(x.float(), digits.n))
	}
	return whole(f[0], f[1], math.RoundToEven)
}

func floatIf(x float64, ok bool) value {
	if !ok {
		return value{}
	}
	return ofFloat(x)
}

func toFloat(function func(float64) (float64, bool)) func(*machine, *frame) value {
	return func(_ *machine, f *frame) value {
		if !isExact(f[0]) {
			return value{}
		}
		return floatIf(function(f[0].number()))
	}
}

func log(_ *machine, f *frame) value {
	if !isExact(f[0]) || f[1].kind != unset {
		return value{}
	}
	return floatIf(arith.Log(f[0].number()))
}

func pow(m *machine, f *frame) value {
	if f[0].kind != integer || f[1].kind != integer || f[1].n < 0 {
		return floatPow(m, f)
	}
	if power, ok := arith.PowInt(f[0].n, f[1].n); ok {
		return ofInt(power)
	}
	return value{}
}

func floatPow(m *machine, f *frame) value {
	const workOfPow = 4
	if !isExact(f[0]) || !isExact(f[1]) {
		return value{}
	}
	m.spend(workOfPow)
	return floatIf(arith.Pow(f[0].number(), f[1].number()))
}

func (m *machine) divmod(f *frame) value {
	if f[0].kind != integer || f[1].kind != integer {
		return value{}
	}
	return m.pair(tuple, m.binary(syntax.SLASHSLASH, f[0], f[1]), m.binary(syntax.PERCENT, f[0], f[1]))
}
