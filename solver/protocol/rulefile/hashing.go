package rulefile

import (
	"errors"
	"hash/maphash"
	"iter"

	"go.starlark.net/starlark"
)

// One look in a dict or a set can take any time. The library hashes a tuple part by part, however often it shares a
// part. And it hashes a float by its whole part, so that all fractions of one unit share a chain of its table.

// A table is a dict or a set.
type table = starlark.Sequence

func asTable(v starlark.Value) (table, bool) {
	switch v := v.(type) {
	case *starlark.Dict:
		return v, true
	case *starlark.Set:
		return v, true
	}
	return nil, false
}

// shortChain is a length that chance never passes. So the count does not depend on the seed of the strings' hash.
const shortChain = 128

var errCollisions = errors.New("a dict or set has too many keys with one hash, as the fractions between two " +
	"whole numbers have: use whole numbers or strings as keys, such as round(x * 1e9) or str(x)")

// A census counts the keys in each chain of a table.
type census struct {
	hashes map[uint64]uint32 // the library's, by the key's fingerprint
	chains []int
}

func newCensus() *census { return &census{hashes: make(map[uint64]uint32), chains: make([]int, 1)} }

// visit returns the length of a key's chain, and may add the key to it.
func (c *census) visit(key starlark.Value, adds bool) int {
	const meanChain = 6 // near that at which the library doubles a table
	hash, err := key.Hash()
	if err != nil {
		return 0 // the operation itself will say so
	}
	if adds {
		known := len(c.hashes)
		c.hashes[fingerprint(key)] = hash
		*c.chain(hash) += len(c.hashes) - known
	}
	if len(c.hashes) > meanChain*len(c.chains) {
		c.chains = make([]int, 2*len(c.chains))
		for _, h := range c.hashes {
			*c.chain(h)++
		}
	}
	return *c.chain(hash)
}

func (c *census) chain(hash uint32) *int { return &c.chains[int(hash)&(len(c.chains)-1)] }

var fingerprintSeed = maphash.MakeSeed()

// fingerprint tells keys apart. The key must be one that the library can hash.
func fingerprint(key starlark.Value) (mixed uint64) {
	switch key := key.(type) {
	case starlark.Tuple:
		for _, part := range key {
			mixed = maphash.Comparable(fingerprintSeed, [2]uint64{mixed, fingerprint(part)})
		}
		return mixed
	case starlark.Int:
		if n, small := key.Int64(); small {
			return maphash.Comparable(fingerprintSeed, n)
		}
		return maphash.String(fingerprintSeed, key.String())
	}
	return maphash.Comparable(fingerprintSeed, key)
}

// censuses are those of the large tables in use.
type censuses struct {
	of    map[table]*census
	fresh []table // first seen in this call
}

// get returns nil for a table that is too small to have a long chain.
func (all *censuses) get(t table, adding int) *census {
	if t.Len()+adding <= shortChain {
		return nil
	}
	c, known := all.of[t]
	if known && len(c.hashes) >= t.Len() && len(c.hashes) <= 2*t.Len()+shortChain {
		return c
	}
	if all.of == nil {
		all.of = make(map[table]*census)
	}
	if !known {
		all.fresh = append(all.fresh, t)
	}
	c = newCensus()
	for key := range starlark.Elements(t) {
		c.visit(key, true)
	}
	all.of[t] = c
	return c
}

// keepFrozen forgets the tables that cannot outlive the call that has ended.
func (all *censuses) keepFrozen() {
	for _, t := range all.fresh {
		if !isFrozen(t) {
			delete(all.of, t)
		}
	}
	all.fresh = nil
}

// isFrozen tries to delete a key that no table has.
func isFrozen(t table) bool {
	absent := starlark.NewBuiltin("absent", nil)
	var err error
	switch t := t.(type) {
	case *starlark.Dict:
		_, _, err = t.Delete(absent)
	case *starlark.Set:
		_, err = t.Delete(absent)
	}
	return err != nil
}

// chargeKey charges for hashing a key, and for the walk along its chain in c, which may be nil.
func (m *meter) chargeKey(c *census, key starlark.Value, adds bool) error {
	e, err := m.measure(key)
	if err != nil {
		return err
	}
	if err := m.chargeOverhead(e.steps); err != nil || c == nil {
		return err
	}
	chain := c.visit(key, adds)
	if chain <= shortChain {
		return nil
	}
	err = m.chargeOverhead(product(chain, 1+e.steps/2))
	if err != nil && m.ctx.Err() == nil {
		return errCollisions
	}
	return err
}

// chargeKeys charges for putting into a table all the keys that the sources yield. It is a new one if into is nil.
func (m *meter) chargeKeys(into table, keysOf func(starlark.Iterable) iter.Seq[starlark.Value],
	sources ...starlark.Value,
) error {
	adding := 0
	for _, source := range sources {
		adding += lengthOf(source)
	}
	var c *census
	if into != nil {
		c = m.censuses.get(into, adding)
	} else if adding > shortChain {
		c = newCensus()
	}
	for _, source := range sources {
		iterable, ok := source.(starlark.Iterable)
		if !ok {
			continue
		}
		for key := range keysOf(iterable) {
			if err := m.chargeKey(c, key, true); err != nil {
				return err
			}
		}
	}
	return nil
}

// entryKeys yields the keys of a dict, or the first of each pair.
func entryKeys(entries starlark.Iterable) iter.Seq[starlark.Value] {
	if _, isDict := entries.(*starlark.Dict); isDict {
		return starlark.Elements(entries)
	}
	return func(yield func(starlark.Value) bool) {
		for entry := range starlark.Elements(entries) {
			if pair, ok := sequence(entry); ok && pair.Len() == 2 && !yield(pair.Index(0)) {
				return
			}
		}
	}
}

// indexed stands in for a dict that is about to be indexed.
type indexed struct {
	*starlark.Dict
	meter *meter
}

func (d indexed) Get(key starlark.Value) (starlark.Value, bool, error) {
	if err := d.meter.chargeKey(d.meter.censuses.get(d.Dict, 0), key, false); err != nil {
		return nil, false, err
	}
	return d.Dict.Get(key)
}

func (d indexed) SetKey(key, value starlark.Value) error {
	if err := d.meter.chargeKey(d.meter.censuses.get(d.Dict, 1), key, true); err != nil {
		return err
	}
	return d.Dict.SetKey(key, value)
}

// dictOf ends a dict comprehension, which has been rewritten to make a list of pairs.
func (m *meter) dictOf(pairs starlark.Value) (starlark.Value, error) {
	m.refund(starlark.Len(pairs))
	if err := m.chargeOverhead(tableOverhead); err != nil {
		return nil, err
	}
	if err := m.chargeKeys(nil, entryKeys, pairs); err != nil {
		return nil, err
	}
	dict := new(starlark.Dict)
	for entry := range pairs.(*starlark.List).Elements() {
		pair := entry.(starlark.Tuple)
		if err := dict.SetKey(pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	return dict, nil
}
