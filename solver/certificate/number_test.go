package certificate

import (
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

func numbers(least, most int64) *rapid.Generator[number] {
	return rapid.Custom(func(t *rapid.T) number {
		return number{rapid.Int64Range(least, most).Draw(t, "whole"), rapid.Uint64().Draw(t, "fraction")}
	})
}

// between checks low ≤ want ≤ high ≤ low + gap.
func between(t *rapid.T, low, high number, want, gap *big.Rat) {
	if low.rat().Cmp(want) > 0 || high.rat().Cmp(want) < 0 || high.minus(low).rat().Cmp(gap) > 0 {
		t.Fatalf("[%v, %v] is not a tight bound on %s", low, high, want.FloatString(30))
	}
}

func TestArithmeticAgreesWithFractions(t *testing.T) {
	unit := number{fraction: 1}.rat()
	rapid.Check(t, func(t *rapid.T) {
		x, y := numbers(-1<<61, 1<<61).Draw(t, "x"), numbers(-1<<61, 1<<61).Draw(t, "y")
		between(t, x.plus(y), x.plus(y), add(x.rat(), y.rat()), unit)
		between(t, x.minus(y), x.minus(y), sub(x.rat(), y.rat()), unit)
		if want := x.rat().Cmp(y.rat()); x.compare(y) != want || x.less(y) != (want < 0) {
			t.Fatalf("%v and %v are misordered", x, y)
		}

		m, n := numbers(0, 1<<40).Draw(t, "m"), numbers(0, 1<<21).Draw(t, "n")
		between(t, down.times(m, n), up.times(m, n), mul(m.rat(), n.rat()), unit)

		z := exact(rapid.Float64Range(-maxEntry, maxEntry).Draw(t, "z"))
		between(t, down.round(z), up.round(z), z, unit)

		p := exact(rapid.Float64Range(0, 1).Draw(t, "p"))
		mixed := add(mul(p, x.rat()), mul(sub(exact(1), p), y.rat()))
		gap := mul(unit, add(exact(2), new(big.Rat).Abs(x.minus(y).rat())))
		between(t, down.mix(down.chance(p), x, y), up.mix(up.chance(p), x, y), mixed, gap)
	})
}
