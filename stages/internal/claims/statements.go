package claims

import (
	"cmp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
)

// A Statement is one thing that the paper says, with the rows that judge it.
// Counts go by statement, or a table's cells would outweigh everything else.
type Statement struct {
	ID          manifests.ClaimID
	Where, Text string
	// Verdict is the least favourable of the rows'.
	Verdict manifests.Verdict
	Rows    []Row
}

// A Difference is a statement that our results do not bear out.
type Difference struct {
	Statement
	// Rank is 1 for the one that matters most.
	Rank int
	// Plain says what is wrong, in one sentence for someone who has not read the paper.
	Plain string
}

// Verdicts is the table claims, arranged for a reader.
type Verdicts struct {
	// Statements are the paper's own, in the table's order.
	Statements []Statement
	// Readings are our own guesses at what the paper meant. They are in no count.
	Readings []Statement
	// Differences has the statements that differ, by rank.
	Differences []Difference
}

// Tally counts the paper's statements that have each verdict.
func (v Verdicts) Tally() Tally {
	return tallyOf(v.Statements, func(s Statement) manifests.Verdict { return s.Verdict })
}

// ourReadings are the claims that the paper does not make.
var ourReadings = []manifests.ClaimID{"table-3-at-0.4"}

// sameStatement joins claims that try one statement in two ways.
var sameStatement = map[manifests.ClaimID]manifests.ClaimID{"table-4-in-text": "table-4"}

// An explanation is what to say of a claim if it differs. It has no computed
// number: those are in the row's note.
type explanation struct {
	id    manifests.ClaimID
	plain string
}

// explanations is in order of how much each would matter: a gap in a proof, then a table
// that would mislead whoever copies it, then a statement that goes too far, and last a slip.
var explanations = []explanation{
	{
		"edge-over-pays",
		"The proof of the paper's upper bounds has a gap: where its model cuts a long fork short, it sometimes " +
			"pays the attacker too little, though the proof needs it to pay too much.",
	}, {
		"last-visit",
		"A lemma in that same proof is false: the first term of its formula is only half of what it should be.",
	}, {
		"table-2-upper-formula",
		"Most of the upper bounds in Table 2 cannot be obtained from the formula that the paper gives for them.",
	}, {
		"table-3",
		"Some of the actions in Table 3 are not the best ones for the attacker that its caption names.",
	}, {
		"beats-sm1-above-threshold",
		"The paper says that its attack earns more than the older attack, SM1, as soon as attacking pays at all, " +
			"but for some attackers just past that point no attack earns more than SM1.",
	}, {
		"dominates-sm1",
		"The paper says that its algorithm's attacks are never worse than the older attack, SM1, but with almost " +
			"half of the mining power one of them earns less than SM1, because the algorithm cuts long forks short.",
	}, {
		"ceiling-reached-by-sm1",
		"An appendix says that the older attack, SM1, earns the most that is possible when it wins every race, " +
			"but it earns less than that.",
	}, {
		"simulation-precision",
		"The paper says that its simulations match its results to one part in a million, but simulations of that " +
			"length have far more noise than that.",
	},
}

// Arrange groups rows by statement, and ranks the differences.
func Arrange(rows []Row) (v Verdicts) {
	for _, r := range rows {
		id := cmp.Or(sameStatement[r.Claim], r.Claim.Column())
		if slices.Contains(ourReadings, id) {
			v.Readings = include(v.Readings, id, r)
		} else {
			v.Statements = include(v.Statements, id, r)
		}
	}
	for _, s := range v.Statements {
		if s.Verdict == manifests.Differs {
			v.Differences = append(v.Differences, explain(s))
		}
	}
	slices.SortStableFunc(v.Differences, func(p, q Difference) int { return p.Rank - q.Rank })
	for i := range v.Differences {
		v.Differences[i].Rank = i + 1
	}
	return v
}

func include(statements []Statement, id manifests.ClaimID, r Row) []Statement {
	i := slices.IndexFunc(statements, func(s Statement) bool { return s.ID == id })
	if i < 0 {
		_, cell, _ := strings.Cut(string(r.Claim), "/")
		text := strings.TrimSuffix(r.Statement, " at α = "+cell)
		return append(statements, Statement{id, r.Where, text, r.Verdict, []Row{r}})
	}
	s := &statements[i]
	s.Rows = append(s.Rows, r)
	if slices.Index(Order, r.Verdict) < slices.Index(Order, s.Verdict) {
		s.Verdict = r.Verdict
	}
	return statements
}

// explain ranks a difference that has no explanation before all others.
func explain(s Statement) Difference {
	i := slices.IndexFunc(explanations, func(e explanation) bool { return e.id == s.ID })
	if i < 0 {
		return Difference{s, 0, "Our results do not bear out this statement of the paper: “" + s.Text + "”."}
	}
	return Difference{s, 1 + i, explanations[i].plain}
}
