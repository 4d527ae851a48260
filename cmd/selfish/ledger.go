package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

// A ledgerRow is what attack and evaluate show people below their main table.
type ledgerRow struct {
	point []field
	stages.Ledger
	// Least and Most are the range of ReorgRate over equally good policies.
	Least *float64 `json:"reorg_rate_least" show:"digits 5"`
	Most  *float64 `json:"reorg_rate_most" show:"digits 5"`
}

const onePolicys = "They are one policy's: another that is as good may undo other depths."

// printReorgs says each rate of reorganisations as a number and in words. It prints nothing if there is none.
func printReorgs(w io.Writer, block manifests.Attack, rows []ledgerRow, whose string) error {
	if !slices.ContainsFunc(rows, func(r ledgerRow) bool { return r.ReorgRate != nil }) {
		return nil
	}
	interval := cmp.Or(block.BlockInterval, manifests.DefaultBlockInterval)
	ranges := slices.ContainsFunc(rows, func(r ledgerRow) bool { return r.Least != nil })
	rate := func(r ledgerRow, key string, x *float64) []field {
		words := field{name: "that is"}
		switch {
		case x == nil:
		case *x == 0:
			words.cell = render.Text("never, in this model")
		default:
			words.cell = render.Text(render.Once(*x, interval))
		}
		return append(show(r, key), words)
	}
	fmt.Fprintf(w, "\nReorganisations at least as deep as the confirmations, with a block every %s seconds.\n%s\n",
		param.Short(interval), whose)
	return printTable(w, func(r ledgerRow) []field {
		fields := slices.Concat(r.point, rate(r, "reorg_rate", r.ReorgRate))
		if ranges {
			fields = slices.Concat(fields, rate(r, "reorg_rate_least", r.Least), rate(r, "reorg_rate_most", r.Most))
		}
		return fields
	}, rowsOf(rows...))
}

// ledgerNotes says why a ledger has blanks, and where a column means less than its name.
func ledgerNotes(p *protocol.Protocol, rows []ledgerRow) (notes []string) {
	if slices.ContainsFunc(rows, func(r ledgerRow) bool { return r.UndoneRate == nil }) {
		notes = append(notes, "There are no rates where the rule gives no time. "+
			"Add time = 1 to each outcome that finds a block.")
	}
	if slices.ContainsFunc(rows, func(r ledgerRow) bool { return r.Revenue == nil }) {
		return append(notes, "There is no revenue where no rewards are paid.")
	}
	if reason, cannot := p.Cannot[protocol.Censorship]; cannot {
		notes = append(notes, "others_rate need not be what the others are paid: "+sentence(reason))
	}
	return notes
}
