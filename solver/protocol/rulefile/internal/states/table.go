// Package states numbers the states of a rule. It keeps each as a few packed
// bytes, which both the interpreter and the compiled rule can read and write.
package states

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"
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
	// Unlike a map, these arrays hold no pointer for the collector to follow.
	slots []slot
	seed  maphash.Seed

	words       []string
	wordOf      map[string]Word
	wordBytes   int64
	longestWord int
}

// NewTable returns an empty table.
func NewTable() *Table {
	return &Table{ends: []int{0}, slots: make([]slot, 64), seed: maphash.MakeSeed(), wordOf: make(map[string]Word)}
}

// Len returns the number of states.
func (t *Table) Len() int { return len(t.ends) - 1 }

// Bytes returns the memory that the table needs, with room for its arrays to grow.
// It depends on the contents alone, and so is the same on every machine.
func (t *Table) Bytes() int64 {
	const perState = 56
	return perState*int64(t.Len()) + 2*int64(len(t.keys)) + t.wordBytes
}

// Key returns a state. The caller must not change it.
func (t *Table) Key(s ID) Key { return t.keys[t.ends[s]:t.ends[s+1]] }

// A slot holds a short key itself, so that finding a state reads one place in memory. Of a long key it holds a hash.
type slot struct {
	head uint64
	tail uint32
	next ID // 1 more than the state, or 0 in an empty slot
}

const shortKey = 12 // bytes

func (t *Table) slotOf(key Key) slot {
	if len(key) > shortKey {
		return slot{head: maphash.Bytes(t.seed, key)<<8 | uint64(Bool)} // no key begins with that byte
	}
	// No key is the beginning of another, so zeros can fill it up.
	padded := slices.Grow(key, shortKey-len(key))[:shortKey]
	return slot{
		head: binary.LittleEndian.Uint64(padded) & (1<<(8*uint(len(key))) - 1),
		tail: binary.LittleEndian.Uint32(padded[8:]) & (1<<(8*uint(max(len(key)-8, 0))) - 1),
	}
}

// home returns where the search for a slot begins, before it is cut to the size of the table.
func (s slot) home() int {
	const odd1, odd2 = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93
	high, low := bits.Mul64(s.head^odd2, uint64(s.tail)^odd1)
	return int((high ^ low) * odd2 >> 33)
}

// Add returns the number of a state, which it copies if it is new. Its only error is [ErrLong].
// It is fastest if the key has spare capacity.
func (t *Table) Add(key Key) (ID, error) {
	want, mask := t.slotOf(key), len(t.slots)-1
	i := want.home() & mask
	for ; t.slots[i].next != 0; i = (i + 1) & mask {
		s := t.slots[i]
		if s.head == want.head && s.tail == want.tail && (len(key) <= shortKey || bytes.Equal(t.Key(s.next-1), key)) {
			return s.next - 1, nil
		}
	}
	// A byte of a key is at most one word in JSON, and a byte of a word at most an escape of six.
	if len(key)*(6*t.longestWord+8) > MaxJSON && len(t.AppendJSON(nil, key)) > MaxJSON {
		return 0, ErrLong
	}
	t.keys = append(withRoom(t.keys, len(key)), key...)
	t.ends = append(withRoom(t.ends, 1), len(t.keys))
	want.next = ID(t.Len())
	t.slots[i] = want
	if 4*t.Len() > 3*len(t.slots) {
		t.grow()
	}
	return want.next - 1, nil
}

func (t *Table) grow() {
	old := t.slots
	t.slots = make([]slot, 2*len(old))
	mask := len(t.slots) - 1
	for _, s := range old {
		if s.next == 0 {
			continue
		}
		i := s.home() & mask
		for t.slots[i].next != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = s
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
