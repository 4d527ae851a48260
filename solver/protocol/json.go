package protocol

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// An array is the JSON text of a built-in state while it is written.
type array []byte

func newArray() array { return make(array, 0, 48) }

func (a array) number(n int16) array { return strconv.AppendInt(append(a, ','), int64(n), 10) }

func (a array) boolean(b bool) array { return strconv.AppendBool(append(a, ','), b) }

// word takes one that needs no escape.
func (a array) word(w string) array { return append(append(append(a, ',', '"'), w...), '"') }

// depths writes the places of a mask's set bits, as an array.
func (a array) depths(mask uint64) array {
	var places array
	for depth := int16(0); mask > 0; depth, mask = depth+1, mask>>1 {
		if mask&1 != 0 {
			places = places.number(depth)
		}
	}
	return append(append(a, ','), places.String()...)
}

func (a array) String() string { return "[" + string(a[min(1, len(a)):]) + "]" }

// quote returns a JSON string.
func quote(text string) string {
	quoted, _ := json.Marshal(text) // a string cannot fail
	return string(quoted)
}

// compact takes the spaces out of JSON text, and leaves any other text as it is.
func compact(text string) string {
	var b bytes.Buffer
	if json.Compact(&b, []byte(text)) != nil {
		return text
	}
	return b.String()
}
