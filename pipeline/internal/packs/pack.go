package packs

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync/atomic"
	"time"
)

// What a search can find in place of a result.
var (
	ErrAbsent  = errors.New("there is no such result")
	ErrDamaged = errors.New("the result is damaged")
	// errUnreadable may pass, and so is no reason to discard anything.
	errUnreadable = fmt.Errorf("%w, or cannot be read just now", ErrDamaged)
)

// A pack is one open file.
type pack struct {
	path     string
	file     *os.File
	modified time.Time
	used     atomic.Bool

	// A sealed pack has a table, and any other has the spans of its records up to end.
	table table
	spans map[tag]span
	end   int64
}

func (p *pack) sealed() bool { return p.spans == nil }

func (p *pack) records() int64 { return p.table.records + int64(len(p.spans)) }

// catchUp reads what has been added. It opens the file afresh, since only that
// makes a network file system look again.
func (p *pack) catchUp() error {
	f, err := os.Open(p.path)
	if err != nil {
		return err
	}
	p.close()
	p.file = f
	info, err := f.Stat()
	if err != nil {
		return err
	}
	p.modified = info.ModTime()
	if t, sealed := readTable(f, info.Size()); sealed {
		p.table, p.spans, p.end = t, nil, t.start-headerSize
		return nil
	}
	p.scan(info.Size())
	return nil
}

// scan adds the spans of the whole records that lie before an offset. After an
// error, the next call goes on from the same place.
func (p *pack) scan(to int64) {
	r := bufio.NewReader(io.NewSectionReader(p.file, p.end, to-p.end))
	for {
		header, err := r.Peek(headerSize)
		if err != nil || ID(header) == (ID{}) {
			return
		}
		size := headerSize + int64(order.Uint32(header[idSize:]))
		if p.end+size > to {
			return
		}
		p.spans[ID(header).tag()] = span{p.end, uint32(size)}
		p.end += size
		if size <= int64(r.Buffered()) {
			_, _ = r.Discard(int(size)) // what is buffered cannot fail
		} else {
			r.Reset(io.NewSectionReader(p.file, p.end, to-p.end))
		}
	}
}

// each visits the sound records in order, and fails if there may be others that it
// could not read. It goes by the table, as get does: a scan ends at a damaged header.
func (p *pack) each(visit func(record)) (failure error) {
	spans := slices.Collect(maps.Values(p.spans))
	if p.sealed() {
		spans, failure = p.table.spans(p.file)
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.offset, b.offset) })
	for _, s := range spans {
		if r, miss := p.read(s); miss == nil {
			visit(r)
		} else if errors.Is(miss, errUnreadable) {
			failure = miss
		}
	}
	return failure
}

// get returns the sound record of an id, and its place.
func (p *pack) get(id ID) (r record, s span, err error) {
	if s = p.spans[id.tag()]; p.sealed() {
		s, err = p.table.find(p.file, id.tag())
	}
	switch {
	case err != nil:
		return nil, s, ErrDamaged
	case s.size == 0:
		return nil, s, ErrAbsent
	}
	if r, err = p.read(s); err == nil && r.id() != id {
		return nil, s, ErrDamaged
	}
	return r, s, err
}

func (p *pack) read(s span) (record, error) {
	if s.size < headerSize || s.offset < 0 || s.offset > p.end-int64(s.size) {
		return nil, ErrDamaged
	}
	r := make(record, s.size)
	switch _, err := p.file.ReadAt(r, s.offset); {
	case err != nil:
		return nil, errUnreadable
	case r.id() == forgotten:
		return nil, ErrAbsent
	case !r.sound():
		return nil, ErrDamaged
	}
	return r, nil
}

// touch marks the pack as used, which spares it when the cache is trimmed. As
// in Go's build cache, a time that is recent enough is left alone.
func (p *pack) touch() {
	if p.used.Swap(true) {
		return
	}
	now := time.Now()
	if now.Sub(p.modified) <= idle || os.Chtimes(p.path, now, now) == nil {
		return
	}
	// Only its owner may set a file's time, but any writer moves it.
	var first [1]byte
	if _, err := p.file.ReadAt(first[:], 0); err == nil {
		_ = overwrite(p.path, 0, first[:]) // a cache that is read-only still serves
	}
}

func (p *pack) close() {
	if p.file != nil {
		_ = p.file.Close() // what was written has been synced, or may be lost as a miss
	}
}

// add appends a record through w, which writes at the pack's end.
func (p *pack) add(w io.Writer, r record) error {
	if _, err := w.Write(r); err != nil {
		return err
	}
	p.spans[r.id().tag()] = span{p.end, uint32(len(r))}
	p.end += int64(len(r))
	return nil
}
