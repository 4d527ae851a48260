package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/render"
)

// A policy on any protocol has too many states to read, but spends its time in few of them.

// shownVisits is the share of the steps whose states people are shown.
const shownVisits = 0.99

// printMostVisited needs a policy with its most visited states first.
func printMostVisited(w io.Writer, names fieldNames, policy []stages.AttackPolicyRow) error {
	const few = 30 // states, which are all shown
	shown, share := 0, 0.0
	for shown < len(policy) && (share < shownVisits || len(policy) <= few) {
		share += policy[shown].Visits
		shown++
	}
	if shown == len(policy) {
		fmt.Fprint(w, "The most visited come first: visits is a state's long-run share of the steps.\n\n")
	} else {
		fmt.Fprintf(w, "The %d most visited make up %g%% of its steps. --csv or --json gives the other %d too.\n\n",
			shown, 100*shownVisits, len(policy)-shown)
	}
	fields := func(d stages.AttackPolicyRow) []field {
		return append(names.fields(d.State), show(d, "action", "visits")...)
	}
	return printTable(w, fields, rowsOf(policy[:shown]...))
}

// A forkGrid has the actions that a policy takes at each a and h, the most visited first.
type forkGrid map[fork][]string

type fork struct{ a, h int }

// newForkGrid needs a policy with its most visited states first. It is empty unless states have an a and an h.
func newForkGrid(names fieldNames, policy []stages.AttackPolicyRow, size int) (grid forkGrid, cut bool) {
	grid = make(forkGrid)
	for _, d := range policy {
		a, hasA := names.whole(d.State, "a")
		h, hasH := names.whole(d.State, "h")
		switch at := (fork{a, h}); {
		case !hasA || !hasH || a < 0 || h < 0:
			return nil, false
		case a >= size || h >= size:
			cut = true
		case !slices.Contains(grid[at], d.Action):
			grid[at] = append(grid[at], d.Action)
		}
	}
	return grid, cut
}

// codes abbreviates each action to its initial and its digits, as p2 for "publish 2".
// Actions that would then look the same keep their names.
func (g forkGrid) codes() map[string]string {
	codes, uses := make(map[string]string), make(map[string]int)
	for _, action := range slices.Concat(slices.Collect(maps.Values(g))...) {
		if _, known := codes[action]; !known {
			codes[action] = oneLine(notInCode.ReplaceAllString(action, "$1"))
			uses[codes[action]]++
		}
	}
	for action, code := range codes {
		if uses[code] > 1 || code == neverReached {
			codes[action] = oneLine(action)
		}
	}
	return codes
}

// notInCode is all but the first character and the digits.
var notInCode = regexp.MustCompile(`(?s)(^.)|\D`)

const neverReached = "*"

// print draws the grid as the paper's tables do, with a row for each a and a column for each h.
func (g forkGrid) print(w io.Writer, cut bool) error {
	codes, last := g.codes(), fork{}
	var key []string
	for _, action := range slices.Sorted(maps.Keys(codes)) {
		if codes[action] != oneLine(action) {
			key = append(key, codes[action]+" is "+oneLine(action))
		}
	}
	for at := range g {
		last = fork{max(last.a, at.a), max(last.h, at.h)}
	}
	note := "Rows are a and columns h: " + strings.Join(append(key, neverReached+" is never reached. "), ", ") +
		"Where the other fields decide, a cell has each action, that of the most visited state first."
	if cut {
		note += " A larger --size shows longer forks."
	}
	fmt.Fprintf(w, "\n%s\n\n", wrap(note))

	rows := make([][]field, last.a+1)
	for a := range rows {
		rows[a] = []field{{`a\h`, render.Exact(a)}}
		for h := range last.h + 1 {
			var taken []string
			for _, action := range g[fork{a, h}] {
				taken = append(taken, codes[action])
			}
			cell := render.Text(cmp.Or(strings.Join(taken, "/"), neverReached))
			rows[a] = append(rows[a], field{strconv.Itoa(h), cell})
		}
	}
	return printTable(w, func(row []field) []field { return row }, rowsOf(rows...))
}
