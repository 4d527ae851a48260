package slurm

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/internal/packs"
)

// awaitOthers finds the batches of other runs that hold any of the chunks' points, and
// waits for them. It reports whether there were any.
func (c *campaign) awaitOthers(ctx context.Context, chunks []chunk) (bool, error) {
	entries, _ := os.ReadDir(batchesOf(c.cache)) // the spool has just made this folder
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		id, ours := strings.CutPrefix(e.Name(), prefixOf(c.kind))
		return !ours || strings.Contains(id, "-")
	})
	if len(entries) == 0 {
		return false, nil
	}
	wanted := make(map[packs.ID]bool)
	for t, err := range c.spool.read(chunks...) {
		if err != nil {
			return false, err
		}
		wanted[packs.IDOf(string(t.Key))] = true
	}
	isWanted := func(t pipeline.Task) bool { return wanted[packs.IDOf(string(t.Key))] }
	for _, entry := range entries {
		if err := c.adopt(newBatch(c.cache, entry.Name(), nil), isWanted); err != nil {
			return false, errors.Join(err, c.abandon(ctx))
		}
	}
	return len(c.active) > 0, c.run(ctx)
}

// adopt watches a batch that has wanted points. This run is its heir only if the
// batch is this user's, and all its work is wanted here.
func (c *campaign) adopt(b *batch, isWanted func(pipeline.Task) bool) error {
	if b.readAddress() != nil {
		return nil // it has not been submitted, or is being removed
	}
	b.heir = b.User == c.options.destination().User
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
