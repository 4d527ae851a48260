package states

import (
	"encoding/binary"
	"math"
	"math/big"
)

// A Key is a packed state: its parts in order, with each tuple's length before its items. Two states are the same
// if their keys are. As in Python, 1 and 1.0 are the same, but True is another.
type Key []byte

// A Kind is the type of a part. A part is a Kind and a number.
type Kind uint8

// The kinds of part, and what the number is for each.
const (
	Int    Kind = iota // the number
	Float              // the bits of a number that is not whole
	Bool               // 0 or 1
	String             // its Word
	Tuple              // its length
	BigInt             // the Word of its digits
	kinds
)

// A first byte that is a Kind is followed by the number. Any other is a whole part: these are the common ones.
const (
	firstBool   = int64(kinds)
	firstTuple  = firstBool + 2
	firstString = firstTuple + 32
	firstInt    = firstString + 48
	zero        = firstInt + 32
)

// Int appends a whole number.
func (k Key) Int(n int64) Key {
	if uint64(n+zero-firstInt) < uint64(256-firstInt) {
		return append(k, byte(zero+n))
	}
	return binary.AppendUvarint(append(k, byte(Int)), uint64(n))
}

// Bool appends a boolean.
func (k Key) Bool(b bool) Key {
	if b {
		return append(k, byte(firstBool+1))
	}
	return append(k, byte(firstBool))
}

// Tuple appends the length of a tuple, whose items must follow.
func (k Key) Tuple(length int) Key {
	if int64(length) < firstString-firstTuple {
		return append(k, byte(firstTuple)+byte(length))
	}
	return k.long(Tuple, uint64(length))
}

// Word appends a string.
func (k Key) Word(w Word) Key {
	if int64(w) < firstInt-firstString {
		return append(k, byte(firstString)+byte(w))
	}
	return k.long(String, uint64(w))
}

// BigInt appends a whole number that is no int64.
func (k Key) BigInt(digits Word) Key { return k.long(BigInt, uint64(digits)) }

func (k Key) long(kind Kind, n uint64) Key { return binary.AppendUvarint(append(k, byte(kind)), n) }

// AppendFloat appends a finite number.
func (t *Table) AppendFloat(k Key, x float64) Key {
	switch {
	case x != math.Trunc(x):
		return k.long(Float, math.Float64bits(x))
	case -0x1p63 <= x && x < 0x1p63:
		return k.Int(int64(x))
	}
	n, _ := big.NewFloat(x).Int(nil)
	return k.BigInt(t.Word(n.String()))
}

// Next returns the first part, and the rest of the key.
func (k Key) Next() (kind Kind, n int64, rest Key) {
	switch first := int64(k[0]); {
	case first >= firstInt:
		return Int, first - zero, k[1:]
	case first >= firstString:
		return String, first - firstString, k[1:]
	case first >= firstTuple:
		return Tuple, first - firstTuple, k[1:]
	case first >= firstBool:
		return Bool, first - firstBool, k[1:]
	}
	u, length := binary.Uvarint(k[1:])
	return Kind(k[0]), int64(u), k[1+length:]
}

// Parts counts the parts.
func (k Key) Parts() (n int) {
	for ; len(k) > 0; n++ {
		_, _, k = k.Next()
	}
	return n
}
