package packs

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/selfish-mining/selfish/internal/atomicfile"
	"github.com/selfish-mining/selfish/pipeline/internal/lease"
)

const (
	// A miss looks in every pack, so small ones are merged when there are more than this.
	mostSmall = 12
	// A pack of either size is full, which bounds the memory and the time of a merge.
	fullRecords, fullBytes = 1 << 16, 256 << 20
)

func (p *pack) full() bool { return p.records() >= fullRecords || p.end >= fullBytes }

// merge joins the smallest packs until few are left. It only saves files and
// time, so on any failure it leaves things as they are.
func (s *Store) merge() {
	if len(s.small()) <= mostSmall {
		return
	}
	turn, err := lease.Take(s.dir)
	if err != nil {
		return
	}
	defer turn.Release()
	for s.refresh(); len(s.small()) > mostSmall; s.refresh() {
		small := s.small()
		if s.join(small[:len(small)-mostSmall/3]) != nil {
			s.refresh()
			return
		}
	}
}

// small returns the packs that are neither full nor being written, the smallest first.
func (s *Store) small() []*pack {
	small := slices.DeleteFunc(slices.Clone(s.packs), func(p *pack) bool {
		return p.full() || !p.sealed() && time.Since(p.modified) < idle
	})
	slices.SortFunc(small, func(p, q *pack) int { return cmp.Compare(p.end, q.end) })
	return small
}

// join copies the sound records of some packs into a new one, until that is full.
// An old one goes only once that is in place, and only if all of it could be read.
func (s *Store) join(packs []*pack) error {
	joined := &pack{path: s.newPath(), spans: make(map[tag]span)}
	var copied []*pack
	var unread error
	err := atomicfile.Fill(joined.path, func(file io.Writer) (err error) {
		w := bufio.NewWriterSize(file, 1<<16)
		for _, p := range packs {
			if joined.full() {
				break
			}
			failure := p.each(func(r record) {
				if joined.spans[r.id().tag()].size == 0 {
					err = cmp.Or(err, joined.add(w, r))
				}
			})
			unread = cmp.Or(unread, failure)
			if failure == nil {
				copied = append(copied, p)
			}
		}
		if len(copied) == 0 {
			return unread
		}
		_, sealErr := w.Write(seal(joined.spans, joined.end))
		return cmp.Or(err, sealErr, w.Flush(), atomicfile.Sync(file))
	})
	if err != nil {
		return err
	}
	// Merging is no use of a result, so the new pack is as old as the youngest of the old.
	var last time.Time
	for _, p := range copied {
		if info, failed := os.Stat(p.path); failed == nil && info.ModTime().After(last) {
			last = info.ModTime()
		}
		p.close()
		err = errors.Join(err, os.Remove(p.path))
	}
	s.packs = slices.DeleteFunc(s.packs, func(p *pack) bool { return slices.Contains(copied, p) })
	return errors.Join(err, unread, os.Chtimes(joined.path, last, last))
}
