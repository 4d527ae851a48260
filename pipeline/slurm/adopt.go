package slurm

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

// awaitOthers waits for the batches of other runs that hold any of the chunks' points,
// until there are no more. It returns the points that are still missing.
func (s *supervisor) awaitOthers(ctx context.Context, chunks []chunk) (left []chunk, err error) {
	for len(chunks) > 0 {
		if err := s.findOthers(chunks); err != nil {
			return nil, errors.Join(err, s.abandon(ctx))
		}
		if len(s.active) == 0 {
			break
		}
		if err := s.run(ctx); err != nil {
			return nil, err
		}
		s.cache.Refresh()
		if chunks, err = s.spool.write(s.cache.Missing(s.spool.read(chunks...)), s.packer()); err != nil {
			return nil, err
		}
	}
	return chunks, nil
}

// findOthers looks at each batch of the supervisor's kind once.
func (s *supervisor) findOthers(chunks []chunk) error {
	entries, _ := os.ReadDir(batchesOf(s.cache)) // the spool has just made this folder
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		id, ours := strings.CutPrefix(e.Name(), prefixOf(s.kind))
		return !ours || strings.Contains(id, "-") || slices.Contains(s.seen, e.Name())
	})
	if len(entries) == 0 {
		return nil
	}
	wanted := make(map[packs.ID]bool)
	for t, err := range s.spool.read(chunks...) {
		if err != nil {
			return err
		}
		wanted[packs.IDOf(string(t.Key))] = true
	}
	s.cache.Refresh()
	isWanted := func(t pipeline.Task) bool { return wanted[packs.IDOf(string(t.Key))] }
	for _, entry := range entries {
		if err := s.adopt(newBatch(s.cache, entry.Name(), nil), isWanted); err != nil {
			return err
		}
	}
	return nil
}

// adopt watches a batch that has wanted points. This run is its heir only if the
// batch is this user's, and all its work is wanted here.
func (s *supervisor) adopt(b *batch, isWanted func(pipeline.Task) bool) error {
	if b.readAddress() != nil {
		return nil // it has not been submitted, or is being removed
	}
	s.seen, b.heir = append(s.seen, b.name), b.User == s.options.destination().User
	points := 0
	for {
		missing := s.cache.Missing(readTasks(b.dir, len(b.chunks)))
		theirs, err := s.spool.writeOne(seq.Where(missing, func(t pipeline.Task) bool {
			wanted := isWanted(t)
			b.heir = b.heir && wanted
			return wanted
		}))
		if errors.Is(err, fs.ErrNotExist) {
			break
		}
		if err != nil {
			return fmt.Errorf("cannot tell which points another run has submitted in %s: %w", b.dir, err)
		}
		b.chunks, points = append(b.chunks, theirs), points+theirs.points
	}
	if points > 0 {
		s.Note(fmt.Sprintf("looking for the job %s, which another run submitted", b.name))
		s.watch(b)
		s.inherit(b)
	}
	return nil
}

// inherit takes over a batch whose submitter has died. That may be long after this run first saw it.
func (s *supervisor) inherit(b *batch) {
	if b.heir && b.lease == nil && b.take() == nil {
		s.Note(fmt.Sprintf("taking over the job %s, whose submitter has ended", b.name))
	}
}

// CancelLeftovers cancels the jobs that dead runs of this user and [Options.Study]
// have left. Fill takes such a job over only when its stage's turn comes, so a run
// that the user interrupts should call this too.
func (e *Executor) CancelLeftovers(ctx context.Context, cache *pipeline.Cache, note func(line string)) error {
	s := supervisor{Executor: e, Report: pipeline.Report{Note: note}}
	// A forced stage has a cache of its own within this one.
	for _, pattern := range []string{"slurm/*", "*/slurm/*"} {
		folders, _ := fs.Glob(os.DirFS(cache.Dir()), pattern) // the patterns are sound
		for _, folder := range folders {
			b := &batch{name: path.Base(folder), dir: filepath.Join(cache.Dir(), folder)}
			mine := b.readAddress() == nil && b.Study != "" && b.Study == e.options.Study &&
				b.User == e.options.destination().User
			if mine && b.take() == nil {
				s.active = append(s.active, b)
			}
		}
	}
	return s.abandon(ctx)
}
