package claims

import (
	"cmp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/seq"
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

// Count returns the number of the paper's statements that have a verdict.
func (v Verdicts) Count(verdict manifests.Verdict) int {
	return seq.Count(v.Statements, func(s Statement) bool { return s.Verdict == verdict })
}

// Order puts the least favourable verdict first.
var Order = []manifests.Verdict{manifests.Differs, manifests.Tightened, manifests.Reproduced}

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
	{"edge-over-pays", "The proof of the paper's upper bounds has a gap: where its model cuts a long fork short, it sometimes pays the attacker too little, though the proof needs it to pay too much."},
	{"last-visit", "A lemma in that same proof is false: the first term of its formula is only half of what it should be."},
	{"table-2-upper-formula", "Most of the upper bounds in Table 2 cannot be obtained from the formula that the paper gives for them."},
	{"table-3", "Some of the actions in Table 3 are not the best ones for the attacker that its caption names."},
	{"beats-sm1-above-threshold", "The paper says that its attack earns more than the older attack, SM1, as soon as attacking pays at all, but for some attackers just past that point no attack earns more than SM1."},
	{"dominates-sm1", "The paper says that its algorithm's attacks are never worse than the older attack, SM1, but with almost half of the mining power one of them earns less than SM1, because the algorithm cuts long forks short."},
	{"ceiling-reached-by-sm1", "An appendix says that the older attack, SM1, earns the most that is possible when it wins every race, but it earns less than that."},
	{"simulation-precision", "The paper says that its simulations match its results to one part in a million, but simulations of that length have far more noise than that."},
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
		return append(statements, Statement{id, r.Where, strings.TrimSuffix(r.Statement, " at α = "+cell), r.Verdict, []Row{r}})
	}
	s := &statements[i]
	if s.Rows = append(s.Rows, r); slices.Index(Order, r.Verdict) < slices.Index(Order, s.Verdict) {
		s.Verdict = r.Verdict
	}
	return statements
}

// explain ranks a difference that nobody foresaw before all others.
func explain(s Statement) Difference {
	i := slices.IndexFunc(explanations, func(e explanation) bool { return e.id == s.ID })
	if i < 0 {
		return Difference{s, 0, "Our results do not bear out this statement of the paper: “" + s.Text + "”."}
	}
	return Difference{s, 1 + i, explanations[i].plain}
}

// An Omission is something in the paper that gets no verdict.
type Omission struct{ Where, What, Why string }

// NotChecked lists what no run judges.
var NotChecked = []Omission{
	{"Figures 1 to 3", "The published curves", "We redraw the figures, but do not compare them with the paper's: it gives no numbers for them beyond Table 2 and two thresholds."},
	{"§2, Appendix A", "That one secret branch and four actions are enough for an optimal attack", "Our model and our simulator both assume it, so neither can test it."},
	{"§4.1", "That a policy with v* = 0 maximises the revenue", "Our solver rests on it, so agreement would be no evidence. Simulation shows only that the policies earn what was computed."},
	{"§1, §4.3", "That Algorithm 1 is efficient, and halts for every ε and T", "The paper gives no running time, and no run can try every input."},
	{"§2, §4.4", "That honest mining is optimal at every α below the threshold", "We prove it at the threshold's lower bound and enclose the optimum on a grid. That profit sets in only once is assumed, as in the paper."},
	{"§6", "The four observations on delays, and the best gain under them", "They depend on the network's shape, and the paper leaves the best gain open. We simulate its one deviation between two nodes."},
	{"Appendix C", "The law of large numbers, and the lemmas that lead to the propositions", "They are steps of a proof. We try the propositions that they lead to, and the one lemma that has a formula."},
	{"§1, §7, §8", "What follows for Bitcoin, such as an attacker's growth, and what the paper says of other work", "These lie outside the model."},
}
