package solver_test

import (
	"encoding/csv"
	"flag"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/selfish-mining/selfish/solver"
)

// TestMain seeds the property tests. A -rapid.seed flag still overrides it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// A record is a row of reference values, by column.
type record map[string]string

func reference(t *testing.T, name string) []record {
	t.Helper()
	f, err := os.Open(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s: %d rows, error %v", name, len(rows), err)
	}
	var records []record
	for _, row := range rows[1:] {
		r := record{"alpha": "0", "tie_breaking": "first-seen"}
		for i, column := range rows[0] {
			r[column] = row[i]
		}
		records = append(records, r)
	}
	return records
}

func (r record) number(column string) float64 {
	exact, ok := new(big.Rat).SetString(r[column])
	if !ok {
		panic("no number in column " + column)
	}
	x, _ := exact.Float64()
	return x
}

func (r record) game() solver.Game {
	g := solver.Game{Alpha: r.number("alpha"), Gamma: r.number("gamma")}
	if err := g.TieBreaking.UnmarshalText([]byte(r["tie_breaking"])); err != nil {
		panic(err)
	}
	return g
}

// checker is the part of testing.T that rapid.T has too.
type checker interface {
	Helper()
	Errorf(format string, args ...any)
}

func near(t checker, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.13g, want %.13g ± %g", what, got, want, tolerance)
	}
}

func ascending(t checker, what string, values ...float64) {
	t.Helper()
	for i := 1; i < len(values); i++ {
		if !(values[i-1] <= values[i]) {
			t.Errorf("%s: %.15g is out of order", what, values)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// games draws the ends of each range as well as its inside.
func games(maxAlpha float64) *rapid.Generator[solver.Game] {
	ties := []solver.TieBreaking{solver.FirstSeen, solver.Uniform, solver.FirstSeen}
	return rapid.Custom(func(t *rapid.T) solver.Game {
		return solver.Game{
			Alpha:       maxAlpha * (float64(40-rapid.IntRange(0, 40).Draw(t, "alpha")) / 40),
			Gamma:       rapid.SampledFrom([]float64{0.37, 0, 1, 0.5, 0.02, 0.81, 0.999}).Draw(t, "gamma"),
			TieBreaking: rapid.SampledFrom(ties).Draw(t, "ties"),
		}
	})
}
