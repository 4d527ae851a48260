package pipeline

import (
	"bytes"
	"encoding/json"
)

// A Compact result, by a pointer to it, is cached in an encoding of its own when it
// is computed in this process. That is for a job of a million cheap points, whose
// JSON would take most of a cached run.
type Compact interface {
	AppendCompact([]byte) []byte
	Expand([]byte) error
}

// compactMark begins a compact result, and no JSON.
const compactMark = "\x00"

func encode[Out any](out Out) ([]byte, error) {
	if compact, ok := any(&out).(Compact); ok {
		return compact.AppendCompact([]byte(compactMark)), nil
	}
	return json.Marshal(out)
}

func decode[Out any](result []byte) (out Out, err error) {
	compact, ok := any(&out).(Compact)
	if rest, marked := bytes.CutPrefix(result, []byte(compactMark)); ok && marked {
		err = compact.Expand(rest)
	} else {
		err = json.Unmarshal(result, &out)
	}
	return out, err
}

// sameResult reports whether two results are equal, in whichever encodings.
func sameResult[Out any](a, b []byte) bool {
	if _, ok := any(new(Out)).(Compact); !ok {
		return bytes.Equal(a, b)
	}
	again := func(result []byte) []byte {
		if out, err := decode[Out](result); err == nil {
			result, _ = encode(out) // a compact result cannot fail
		}
		return result
	}
	return bytes.Equal(again(a), again(b))
}
