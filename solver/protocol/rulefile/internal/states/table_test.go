package states_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"go.starlark.net/starlark"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

func add(table *states.Table, v starlark.Value) (states.ID, error) {
	key, err := table.AppendValue(nil, v)
	if err != nil {
		return 0, err
	}
	return table.Add(key)
}

func randomState(random *rand.Rand, depth int) starlark.Value {
	switch n := random.IntN(400) - 200; random.IntN(6 + depth) {
	case 0:
		return starlark.MakeInt(n)
	case 1:
		return starlark.MakeInt(n).Lsh(uint(random.IntN(70)))
	case 2:
		return starlark.Float(math.Ldexp(float64(n), random.IntN(90)-20))
	case 3:
		return starlark.Bool(n > 0)
	case 4, 5:
		return starlark.String(strings.Repeat(`é"`, random.IntN(60)))
	}
	items := make(starlark.Tuple, []int{0, 1, 2, 3, 9, 40}[random.IntN(6)])
	for i := range items {
		items[i] = randomState(random, depth/4)
	}
	return items
}

func TestStatesHaveOneNumberForEachJSONText(t *testing.T) {
	random, table := rand.New(rand.NewPCG(1, 2)), states.NewTable()
	numbers := make(map[string]states.ID)
	for range 20_000 {
		v := randomState(random, 6)
		s, err := add(table, v)
		if err != nil {
			t.Fatal(err)
		}
		text := string(table.AppendJSON(nil, table.Key(s)))
		if _, known := numbers[text]; !known {
			numbers[text] = states.ID(len(numbers))
		}
		same, _ := starlark.Equal(v, table.Value(table.Key(s)))
		parsed, err := table.AppendParsed(nil, text)
		if numbers[text] != s || !same || err != nil || string(parsed) != string(table.Key(s)) {
			t.Fatalf("%v is state %d, which is %s and was state %d: %v", v, s, text, numbers[text], err)
		}
	}
}

func TestAWholeNumberIsAnIntAndNoBoolean(t *testing.T) {
	table := states.NewTable()
	for i, c := range []struct {
		value starlark.Value
		want  states.ID
		text  string
	}{
		{starlark.Float(1), 0, "1"},
		{starlark.MakeInt(1), 0, "1"},
		{starlark.True, 1, "True"},
		{starlark.Float(math.Copysign(0, -1)), 2, "0"},
		{starlark.Float(0x1p64), 3, "18446744073709551616"},
		{starlark.MakeInt(1).Lsh(64), 3, "18446744073709551616"},
	} {
		s, err := add(table, c.value)
		if got := table.Value(table.Key(s)).String(); err != nil || s != c.want || got != c.text {
			t.Errorf("case %d: got state %d, which is %s, %v", i, s, got, err)
		}
	}
}

func TestTheLimitIsOnTheLengthOfTheJSON(t *testing.T) {
	table, text := states.NewTable(), starlark.String(strings.Repeat("a", states.MaxJSON-2))
	if _, err := add(table, text); err != nil {
		t.Error(err)
	}
	if _, err := add(table, starlark.Tuple{text}); !errors.Is(err, states.ErrLong) || table.Len() != 1 {
		t.Errorf("got %v and %d states", err, table.Len())
	}
}
