// Package states numbers the states of a rule. It keeps each as a few packed
// bytes, which both the interpreter and the compiled rule can read and write.
package states

import (
	"hash/maphash"
	"strings"
)

// An ID is the number of a state. They count from 0, in the order of first mention.
type ID int32

// A Word is the number of a string that occurs in a state.
type Word int32

// A Table holds the states of one model.
type Table struct {
	keys []byte // of all states, one after another
	ends []int  // state s is keys[ends[s]:ends[s+1]]
	// A slot has a key's hash in its upper half and its ID + 1 in the lower, or is 0.
	// Unlike a map, these arrays hold no pointer for the collector to follow.
	slots []uint64
	seed  maphash.Seed

	words       []string
	wordOf      map[string]Word
	wordBytes   int64
	longestWord int
}

// NewTable returns an empty table.
func NewTable() *Table {
	return &Table{ends: []int{0}, slots: make([]uint64, 64), seed: maphash.MakeSeed(), wordOf: make(map[string]Word)}
}

// Len returns the number of states.
func (t *Table) Len() int { return len(t.ends) - 1 }

// Bytes returns the memory that the table needs, with room for its arrays to grow.
// It depends on the contents alone, and so is the same on every machine.
func (t *Table) Bytes() int64 {
	const perState = 48
	return perState*int64(t.Len()) + 2*int64(len(t.keys)) + t.wordBytes
}

// Key returns a state. The caller must not change it.
func (t *Table) Key(s ID) Key { return t.keys[t.ends[s]:t.ends[s+1]] }

// Add returns the number of a state, which it copies if it is new. Its only error is [ErrLong].
func (t *Table) Add(key Key) (ID, error) {
	hash, mask := maphash.Bytes(t.seed, key)>>32, uint64(len(t.slots)-1)
	i := hash & mask
	for ; t.slots[i] != 0; i = (i + 1) & mask {
		if s := ID(t.slots[i]) - 1; t.slots[i]>>32 == hash && string(t.Key(s)) == string(key) {
			return s, nil
		}
	}
	// A byte of a key is at most one word in JSON, and a byte of a word at most an escape of six.
	if len(key)*(6*t.longestWord+8) > MaxJSON && len(t.AppendJSON(nil, key)) > MaxJSON {
		return 0, ErrLong
	}
	t.keys = append(withRoom(t.keys, len(key)), key...)
	t.ends = append(withRoom(t.ends, 1), len(t.keys))
	t.slots[i] = hash<<32 | uint64(t.Len())
	if 3*t.Len() > 2*len(t.slots) {
		t.grow()
	}
	return ID(t.Len() - 1), nil
}

func (t *Table) grow() {
	old := t.slots
	t.slots = make([]uint64, 2*len(old))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := slot >> 32 & mask
		for t.slots[i] != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = slot
	}
}

// withRoom doubles a full slice. Append would grow a large one by a quarter, and so copy it five times over.
func withRoom[T any](x []T, n int) []T {
	if len(x)+n <= cap(x) {
		return x
	}
	return append(make([]T, 0, 2*len(x)+n), x...)
}

// Word returns the number of a string.
func (t *Table) Word(text string) Word {
	w, ok := t.wordOf[text]
	if !ok {
		const perWord = 100
		w, text = Word(len(t.words)), strings.Clone(text) // it may be a slice of a longer one
		t.words, t.wordOf[text] = append(t.words, text), w
		t.wordBytes += int64(perWord + len(text))
		t.longestWord = max(t.longestWord, len(text))
	}
	return w
}

// Text returns the string of that number.
func (t *Table) Text(w Word) string { return t.words[w] }
