package manifests

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
)

// mostNotes is as many as anyone reads.
const mostNotes = 20

// note tells the user of something that is no fault.
func (d *decoder) note(offset int, text string) {
	switch {
	case len(d.notes) < mostNotes:
		d.notes = append(d.notes, fmt.Sprintf("%s:%d: %s", d.file, input.LineAt(d.text, offset), text))
	case len(d.notes) == mostNotes:
		d.notes = append(d.notes, d.file+": further notes are left out")
	}
}

// A mention is a number, and the place of the list that has it.
type mention struct {
	value  float64
	offset int
}

// values spells a list out, and remembers its numbers for noteNearMisses.
func (s section) values(l list) []float64 {
	values := l.Values()
	s.mention(l.key, s.at(l.key), values)
	return values
}

func (d *decoder) mention(key string, at *node, values []float64) {
	for _, x := range values {
		d.mentions[key] = append(d.mentions[key], mention{x, at.offset})
	}
}

// noteNearMisses points out numbers that a script's rounding has set apart.
// Rows are matched by their exact parameters, so these will not meet.
func (d *decoder) noteNearMisses() {
	const near = 1e-12
	for _, key := range slices.Sorted(maps.Keys(d.mentions)) {
		all := d.mentions[key]
		slices.SortFunc(all, func(p, q mention) int {
			return cmp.Or(cmp.Compare(p.value, q.value), cmp.Compare(p.offset, q.offset))
		})
		all = slices.CompactFunc(all, func(p, q mention) bool { return p.value == q.value })
		for i := 1; i < len(all) && len(d.notes) <= mostNotes; i++ {
			if p, q := all[i-1], all[i]; q.value-p.value < near {
				d.note(q.offset, fmt.Sprintf("%s = %s here and %[1]s = %[3]s on line %d differ by less than %g. "+
					"They are two points, and no figure or verdict joins their rows: "+
					"if they are meant as one, write both alike",
					key, param.Label(q.value), param.Label(p.value), input.LineAt(d.text, p.offset), near))
			}
		}
	}
}
