package compiled

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// unpack returns the first value of a key, and the rest of the key.
func (m *machine) unpack(key states.Key) (value, states.Key) {
	part, n, rest := key.Next()
	switch part {
	case states.Int:
		return ofInt(n), rest
	case states.Float:
		return value{float, n}, rest
	case states.Bool:
		return value{boolean, n}, rest
	case states.String:
		return m.textOfWord(states.Word(n)), rest
	case states.BigInt:
		return value{long, m.textOfWord(states.Word(n)).n}, rest
	}
	at := m.alloc(int(n))
	for i := range int(n) {
		var item value
		item, rest = m.unpack(rest)
		m.heap[at+i] = item
	}
	return ofSpan(tuple, at, int(n)), rest
}

func (m *machine) textOfWord(w states.Word) value {
	for int(w) >= len(m.ofWord) {
		m.ofWord = append(m.ofWord, value{})
	}
	if m.ofWord[w].kind == unset {
		m.ofWord[w] = m.intern(m.States.Text(w))
	}
	return m.ofWord[w]
}

// word returns the number that a string, or the digits of a long int, have in a state.
func (m *machine) word(v value) states.Word {
	if m.words[v.n] == noWord {
		require(utf8.ValidString(m.texts[v.n]))
		m.spend(workToAdd)
		m.words[v.n] = m.States.Word(m.texts[v.n])
	}
	return m.words[v.n]
}

// pack appends values to a key.
func (m *machine) pack(key states.Key, values []value) states.Key {
	for _, v := range values {
		switch v.kind {
		case integer:
			key = key.Int(v.n)
		case boolean:
			key = key.Bool(v.n != 0)
		case text:
			if w := m.words[v.n]; w != noWord {
				key = key.Word(w)
			} else {
				key = key.Word(m.word(v))
			}
		case tuple:
			require(len(key) < states.MaxJSON)
			key = m.pack(key.Tuple(v.length()), m.cells(v))
		case long:
			key = key.BigInt(m.word(v))
		default:
			key = m.States.AppendFloat(key, finite(v))
		}
	}
	return key
}

// finite returns a finite number.
func finite(v value) float64 {
	if v.kind == integer {
		return float64(v.n)
	}
	const exponent = 0x7ff << 52
	if v.kind != float || v.n&exponent == exponent {
		panic(rareOperation)
	}
	return v.float()
}

// outcome is the function of that name.
func (m *machine) outcome(args *[6]value) value {
	if next := args[0]; next.kind == tuple {
		m.key = m.pack(m.key[:0].Tuple(next.length()), m.cells(next))
	} else {
		m.key = m.pack(m.key[:0], args[:1])
	}
	m.spend(len(m.key))
	next, err := m.States.Add(m.key)
	undone, time := finite(args[4]), finite(args[5])
	require(err == nil && undone >= 0 && undone <= math.MaxInt32 && undone == float64(int(undone)) && time >= 0)
	m.outcomes = append(m.outcomes, Outcome{})
	o := &m.outcomes[len(m.outcomes)-1]
	o.Next, o.Probability = next, finite(args[1])
	o.Pay.Attacker, o.Pay.Others, o.Pay.Undone, o.Pay.Time = finite(args[2]), finite(args[3]), int(undone), time
	return value{outcome, int64(len(m.outcomes) - 1)}
}

// outcomeCall compiles a call of outcome, which needs no frame.
func (s *scope) outcomeCall(matched []argument) *expr {
	var constants [6]value
	for _, arg := range matched {
		constants[arg.parameter] = arg.value
	}
	m, varying := s.machine, slices.DeleteFunc(matched, func(arg argument) bool { return arg.constant })
	x := computed(func(f *frame) value {
		args := constants
		for _, arg := range varying {
			args[arg.parameter] = arg.get(f)
		}
		return m.outcome(&args)
	})
	if len(varying) == 0 {
		return s.fold(x)
	}
	return x
}
