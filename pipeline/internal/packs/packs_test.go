package packs

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func id(i int) ID         { return IDOf(fmt.Sprint(i)) }
func result(i int) string { return strings.Repeat(fmt.Sprint(i, ","), i%5) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func fill(t *testing.T, s *Store, from, to int) {
	for i := from; i < to; i++ {
		check(t, s.Put(id(i), []byte(result(i))))
	}
}

// found counts the first n results that a new process finds. A wrong one fails the test.
func found(t *testing.T, dir string, n int) (count int) {
	t.Helper()
	s := New(dir)
	defer s.Close()
	for i := range n {
		if got, err := s.Get(id(i)); err == nil && string(got) != result(i) {
			t.Fatalf("result %d is %q", i, got)
		} else if err == nil {
			count++
		}
	}
	return count
}

func files(dir string) []string {
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	return paths
}

// sealedPack writes the first n results as one pack, in a folder of its own.
func sealedPack(t *testing.T, n int) (path string, data []byte) {
	s := New(t.TempDir())
	fill(t, s, 0, n)
	check(t, s.Close())
	path = files(s.dir)[0]
	data, err := os.ReadFile(path)
	check(t, err)
	return path, data
}

// storeWithFlip returns a new store that holds a copy of a pack, with bits of one byte flipped.
func storeWithFlip(t *testing.T, data []byte, at int, bits byte) *Store {
	s, copied := New(t.TempDir()), slices.Clone(data)
	copied[at] ^= bits
	check(t, os.WriteFile(s.newPath(), copied, 0o666))
	return s
}

func TestManyResultsEndInFewPacks(t *testing.T) {
	const n = 15 * sealRecords
	s := New(t.TempDir())
	fill(t, s, 0, n)
	if got := found(t, s.dir, n+1000); got != n {
		t.Errorf("before Close, %d of %d are found", got, n)
	}
	check(t, s.Close())
	stored, _ := s.Size()
	if got, packs := found(t, s.dir, n+1000), len(files(s.dir)); got != n || stored != n || packs > mostSmall {
		t.Errorf("%d of %d are found, in %d packs", got, n, packs)
	}
}

func TestWritersThatMergeAtOnceLoseNothing(t *testing.T) {
	const writers, runs, each = 6, 25, 10
	dir := t.TempDir()
	var all sync.WaitGroup
	for w := range writers {
		all.Go(func() {
			for run := range runs {
				s, from := New(dir), (w*runs+run)*each
				fill(t, s, from, from+each)
				check(t, s.Close())
				if _, err := s.Get(id(w * runs * each)); err != nil {
					t.Errorf("writer %d has lost its first result: %v", w, err)
				}
			}
		})
	}
	all.Wait()
	got, packs := found(t, dir, writers*runs*each), len(files(dir))
	if got != writers*runs*each || packs > writers*runs/2 {
		t.Errorf("%d results are found, in %d packs", got, packs)
	}
}

func TestAPackCutAnywhereKeepsItsWholeRecords(t *testing.T) {
	const n = 12
	path, data := sealedPack(t, n)
	for size, whole, next := 0, 0, headerSize; size <= len(data); size++ {
		if size == next && whole < n {
			whole++
			next += headerSize + len(result(whole))
		}
		check(t, os.WriteFile(path, data[:size], 0o666))
		if got := found(t, filepath.Dir(path), n); got != whole {
			t.Fatalf("cut to %d bytes, it has %d results, and not %d", size, got, whole)
		}
	}
}

func TestDamageIsAMissThatCanBeMended(t *testing.T) {
	const n = 12
	_, data := sealedPack(t, n)
	random, misses := rand.New(rand.NewPCG(1, 2)), 0
	for at := range data {
		damaged := storeWithFlip(t, data, at, 1<<random.IntN(8))
		for i := range n {
			if _, err := damaged.Get(id(i)); err != nil {
				fill(t, damaged, i, i+1)
				misses++
			}
		}
		check(t, damaged.Close())
		if found(t, damaged.dir, n) != n {
			t.Fatalf("damage at byte %d was not mended", at)
		}
	}
	if misses < n*headerSize/2 {
		t.Errorf("only %d flips were noticed", misses)
	}
}

func TestOnlyADeadWritersPackIsMerged(t *testing.T) {
	dir, long := t.TempDir(), time.Now().Add(-2*idle)
	live, dead := New(dir), New(dir)
	fill(t, live, 0, 1)
	fill(t, dead, 1, 2)
	check(t, os.Chtimes(dead.writer.path, long, long))
	for i := range mostSmall {
		s := New(dir)
		fill(t, s, 10*i+10, 10*i+20)
		check(t, s.Close())
	}
	fill(t, live, 2, 10)
	if _, err := os.Stat(dead.writer.path); err == nil || found(t, dir, 1000) != 10*mostSmall+10 {
		t.Errorf("%d results are found, in %v", found(t, dir, 1000), files(dir))
	}
}

func TestForget(t *testing.T) {
	s := New(t.TempDir())
	fill(t, s, 0, 3)
	check(t, s.Close())
	fill(t, s, 0, 5)
	check(t, s.Forget(id(1)))
	if _, err := s.Get(id(1)); !errors.Is(err, ErrAbsent) ||
		!errors.Is(s.Forget(id(1)), fs.ErrNotExist) || found(t, s.dir, 5) != 4 {
		t.Errorf("got %v", err)
	}
}

func TestAMergeKeepsWhatItCannotRead(t *testing.T) {
	dir := t.TempDir()
	for i := range mostSmall {
		s := New(dir)
		fill(t, s, i, i+1)
		check(t, s.Close())
	}
	s := New(dir)
	s.Refresh()
	for _, p := range s.packs[:mostSmall/2] {
		p.close()
	}
	fill(t, s, mostSmall, mostSmall+1)
	check(t, s.Close())
	if found(t, dir, 100) != mostSmall+1 {
		t.Errorf("%d results are left", found(t, dir, 100))
	}
}

func TestAMergeKeepsAllThatADamagedPackStillGives(t *testing.T) {
	const n = 12
	_, data := sealedPack(t, n)
	for at := 0; at < len(data); at += 3 {
		damaged := storeWithFlip(t, data, at, 0x80)
		before := found(t, damaged.dir, n)
		damaged.Refresh()
		check(t, errors.Join(damaged.join(slices.Clone(damaged.packs)), damaged.Close()))
		if after := found(t, damaged.dir, n); after < before {
			t.Fatalf("with damage at byte %d, a merge leaves %d of %d results", at, after, before)
		}
	}
}
