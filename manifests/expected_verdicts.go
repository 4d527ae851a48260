package manifests

// This file reads [claims] and [published], the verdicts that a manifest expects.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// A Verdict says how a claim fares.
type Verdict string

// The verdicts.
const (
	Reproduced Verdict = "reproduced"
	// Tightened means that a published bound is true, and ours is closer.
	Tightened Verdict = "tightened"
	Differs   Verdict = "differs"
)

// Claims says which claims or published values a run judges, and what it expects.
// The expectations play no part in a verdict: they only show that one has changed.
type Claims struct {
	only, tightened, differs []ClaimID
	// newer has the claims that were added or revised after the manifest's edition.
	newer []ClaimID
	place place
}

// A place is where a block was written, which is no part of what it says.
type place struct {
	file string
	line int
}

// Equal lets go-cmp find two manifests equal that differ only in their layout.
func (place) Equal(place) bool { return true }

// Refuse returns a fault of the manifest, at the line of its [claims] or [published].
func (c *Claims) Refuse(cause error) error {
	return &input.Error{File: c.place.file, Line: c.place.line, Cause: cause}
}

func lists(ids []ClaimID, id ClaimID) bool {
	return slices.Contains(ids, id) || slices.Contains(ids, id.Column())
}

// Judges reports whether the run judges the claim.
func (c *Claims) Judges(id ClaimID) bool { return len(c.only) == 0 || lists(c.only, id) }

// Foresees reports whether the manifest expects any verdict for the claim. It expects
// none if the claim was added or revised after the manifest's edition. Such a
// claim is judged if the run has the rows, and no verdict on it fails the run.
func (c *Claims) Foresees(id ClaimID) bool { return !lists(c.newer, id) }

// Expected returns the verdict that the manifest expects for the claim.
func (c *Claims) Expected(id ClaimID) Verdict {
	switch {
	case lists(c.differs, id):
		return Differs
	case lists(c.tightened, id):
		return Tightened
	}
	return Reproduced
}

func (d *decoder) claims(n *node) *Claims {
	s := d.block(n, "[claims]", "edition", "only", "tightened", "differs")
	paper, err := published()
	if err != nil {
		s.fail(n, err)
		return nil
	}
	var known []ClaimID
	for _, c := range paper.Claims {
		known = append(known, c.ID, c.ID.Column())
	}
	written := 1
	if s.has("edition") {
		written = int(s.number(param.Edition, 1))
	}
	if written > edition {
		const tooNew = "edition %d of the claims is newer than this program's %d: upgrade selfish"
		s.fail(s.at("edition"), fmt.Errorf(tooNew, written, edition))
	}
	c := s.expectations(known)
	named := slices.Concat(c.only, c.tightened, c.differs)
	for _, claim := range paper.Claims {
		if id := claim.ID; paper.Revised[id] > written || paper.Added[id] > written && !lists(named, id) {
			c.newer = append(c.newer, id)
		}
	}
	return c
}

func (d *decoder) comparison(n *node) *Claims {
	s := d.block(n, "[published]", "tightened", "differs")
	values, err := PublishedValues()
	s.fail(n, err)
	var known []ClaimID
	for _, v := range values {
		known = append(known, v.ID)
	}
	s.gives("published", comparisons)
	return s.expectations(known)
}

func (s section) expectations(known []ClaimID) *Claims {
	slices.Sort(known)
	known = slices.Compact(known)
	read := func(key string) (ids []ClaimID) {
		for _, id := range s.lines(key) {
			if id = strings.ToLower(id); !slices.Contains(known, ClaimID(id)) {
				s.fail(s.at(key), fmt.Errorf("%s = %q is not a claim: %s", key, id, enum.Suggest(id, known)))
			}
			ids = append(ids, ClaimID(id))
		}
		echoAll(s, key, ids)
		return ids
	}
	c := &Claims{only: read("only"), tightened: read("tightened"), differs: read("differs")}
	c.place = place{s.file, input.LineAt(s.source.text, s.offset)}
	return c
}
