// Package packs stores results in a few large files, for any number of processes
// and hosts, with no lock on a result.
//
// A process appends records to a pack of its own. When it is done with the pack
// it seals it, by appending a hash table of the records:
//
//	record:  id (16 bytes), length (4), checksum (8), result
//	seal:    a record header of zeros, the table's slots, a trailer
//	slot:    the id's first 8 bytes, the record's offset (8) and size (4)
//	trailer: the table's offset, the number of records, and a checksum (8 each)
//
// A sealed pack is searched on disk. One with no sound trailer is being written, or
// its writer was killed, and its headers are read into memory. Either way a result
// counts only if it matches its checksum, so any damage is a miss.
package packs

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"maps"
	"slices"
)

const (
	idSize, sumSize = 16, 8
	headerSize      = idSize + 4 + sumSize
	slotSize        = 20
	trailerSize     = 24
)

var order = binary.LittleEndian

// An ID names a result.
type ID [idSize]byte

// IDOf returns the ID of a key.
func IDOf(key string) ID {
	sum := sha256.Sum256([]byte(key))
	return ID(sum[:])
}

// forgotten is written over the id of a record that is no longer to be found.
var forgotten = IDOf("")

// A tag is the start of an ID, by which it is looked up.
type tag uint64

func (id ID) tag() tag { return tag(order.Uint64(id[:])) }

// home returns the first slot to try. A fifth of the slots are left empty, so
// that a search soon meets one.
func (t tag) home(records int64) int64 { return int64(uint64(t>>32) * uint64(records+records/4) >> 32) }

// A span is where a record lies in its pack. Its size is 0 if there is none.
type span struct {
	offset int64
	size   uint32
}

func checksum(parts ...[]byte) []byte {
	h := sha256.New()
	for _, part := range parts {
		h.Write(part)
	}
	return h.Sum(nil)[:sumSize]
}

// A record is a result with its header.
type record []byte

func newRecord(id ID, result []byte) record {
	return slices.Concat(order.AppendUint32(id[:], uint32(len(result))), checksum(id[:], result), result)
}

func (r record) id() ID         { return ID(r) }
func (r record) result() []byte { return r[headerSize:] }
func (r record) sound() bool {
	return bytes.Equal(r[headerSize-sumSize:headerSize], checksum(r[:idSize], r.result()))
}

// seal returns what follows records that end at an offset. The slots are in the order
// of their tags, each at its home or as soon after that as there is room.
func seal(spans map[tag]span, end int64) []byte {
	records := int64(len(spans))
	data := make([]byte, headerSize)
	for _, t := range slices.Sorted(maps.Keys(spans)) {
		data = append(data, make([]byte, max(headerSize+int(t.home(records))*slotSize-len(data), 0))...)
		data = order.AppendUint64(data, uint64(t))
		data = order.AppendUint64(data, uint64(spans[t].offset))
		data = order.AppendUint32(data, spans[t].size)
	}
	trailer := order.AppendUint64(order.AppendUint64(nil, uint64(end+headerSize)), uint64(records))
	return slices.Concat(data, trailer, checksum(trailer))
}

// A table is the slots of a sealed pack.
type table struct{ start, end, records int64 }

// readTable reports whether a file of some size is sealed.
func readTable(f io.ReaderAt, size int64) (t table, sealed bool) {
	var trailer [trailerSize]byte
	if _, err := f.ReadAt(trailer[:], size-trailerSize); err != nil {
		return t, false
	}
	t = table{int64(order.Uint64(trailer[:])), size - trailerSize, int64(order.Uint64(trailer[8:]))}
	return t, 0 <= t.start && t.start <= t.end && bytes.Equal(trailer[16:], checksum(trailer[:16]))
}

func (t table) find(f io.ReaderAt, wanted tag) (span, error) {
	var window [16 * slotSize]byte
	for at := t.start + wanted.home(t.records)*slotSize; at < t.end; at += int64(len(window)) {
		n, err := f.ReadAt(window[:min(int64(len(window)), t.end-at)], at)
		if err != nil {
			return span{}, err
		}
		for slot := range slices.Chunk(window[:n-n%slotSize], slotSize) {
			found, s := readSlot(slot)
			if found == wanted {
				return s, nil
			}
			if found > wanted || s.size == 0 {
				return span{}, nil
			}
		}
	}
	return span{}, nil
}

// spans returns those of all the records.
func (t table) spans(f io.ReaderAt) (spans []span, err error) {
	slots := make([]byte, (t.end-t.start)/slotSize*slotSize)
	if _, err := f.ReadAt(slots, t.start); err != nil {
		return nil, err
	}
	for slot := range slices.Chunk(slots, slotSize) {
		if _, s := readSlot(slot); s.size > 0 {
			spans = append(spans, s)
		}
	}
	return spans, nil
}

func readSlot(slot []byte) (tag, span) {
	return tag(order.Uint64(slot)), span{int64(order.Uint64(slot[8:])), order.Uint32(slot[16:])}
}
