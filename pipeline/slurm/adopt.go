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
func (c *campaign) awaitOthers(ctx context.Context, chunks []chunk) (left []chunk, err error) {
	for len(chunks) > 0 {
		if err := c.findOthers(chunks); err != nil {
			return nil, errors.Join(err, c.abandon(ctx))
		}
		if len(c.active) == 0 {
			break
		}
		if err := c.run(ctx); err != nil {
			return nil, err
		}
		c.cache.Refresh()
		if chunks, err = c.spool.write(c.cache.Missing(c.spool.read(chunks...)), c.packer()); err != nil {
			return nil, err
		}
	}
	return chunks, nil
}

// findOthers looks at each batch of the campaign's kind once.
func (c *campaign) findOthers(chunks []chunk) error {
	entries, _ := os.ReadDir(batchesOf(c.cache)) // the spool has just made this folder
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		id, ours := strings.CutPrefix(e.Name(), prefixOf(c.kind))
		return !ours || strings.Contains(id, "-") || slices.Contains(c.seen, e.Name())
	})
	if len(entries) == 0 {
		return nil
	}
	wanted := make(map[packs.ID]bool)
	for t, err := range c.spool.read(chunks...) {
		if err != nil {
			return err
		}
		wanted[packs.IDOf(string(t.Key))] = true
	}
	c.cache.Refresh()
	isWanted := func(t pipeline.Task) bool { return wanted[packs.IDOf(string(t.Key))] }
	for _, entry := range entries {
		if err := c.adopt(newBatch(c.cache, entry.Name(), nil), isWanted); err != nil {
			return err
		}
	}
	return nil
}

// adopt watches a batch that has wanted points. This run is its heir only if the
// batch is this user's, and all its work is wanted here.
func (c *campaign) adopt(b *batch, isWanted func(pipeline.Task) bool) error {
	if b.readAddress() != nil {
		return nil // it has not been submitted, or is being removed
	}
	c.seen, b.heir = append(c.seen, b.name), b.User == c.options.destination().User
	points := 0
	for {
		theirs, err := c.spool.writeOne(seq.Where(c.cache.Missing(readTasks(b.dir, len(b.chunks))), func(t pipeline.Task) bool {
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
		c.Note(fmt.Sprintf("looking for the job %s, which another run submitted", b.name))
		c.watch(b)
		c.inherit(b)
	}
	return nil
}

// inherit takes over a batch whose submitter has died. That may be long after this run first saw it.
func (c *campaign) inherit(b *batch) {
	if b.heir && b.lease == nil && b.take() == nil {
		c.Note(fmt.Sprintf("taking over the job %s, whose submitter has ended", b.name))
	}
}

// CancelLeftovers cancels the jobs that dead runs of this user and [Options.Study]
// have left. Fill takes such a job over only when its stage's turn comes, so a run
// that the user interrupts should call this too.
func (e *Executor) CancelLeftovers(ctx context.Context, cache *pipeline.Cache, note func(line string)) error {
	c := campaign{Executor: e, Report: pipeline.Report{Note: note}}
	// A forced stage has a cache of its own within this one.
	for _, pattern := range []string{"slurm/*", "*/slurm/*"} {
		folders, _ := fs.Glob(os.DirFS(cache.Dir()), pattern) // the patterns are sound
		for _, folder := range folders {
			b := &batch{name: path.Base(folder), dir: filepath.Join(cache.Dir(), folder)}
			mine := b.readAddress() == nil && b.Study != "" && b.Study == e.options.Study && b.User == e.options.destination().User
			if mine && b.take() == nil {
				c.active = append(c.active, b)
			}
		}
	}
	return c.abandon(ctx)
}
