package protocol

// A Result is the best attack in a truncated model. Where the truncation only ends
// a long fork, an attacker with none does at least as well.
type Result struct {
	// The policy earns at least Lower, and none earns more than Upper: see
	// [mdp.Optimum]. Optimum lies between them, and is Honest if that does.
	Optimum, Lower, Upper float64
	// Honest is what honest mining earns under the same objective. Per time it is
	// what the strategy "honest" achieves, or with no such strategy α for the
	// objectives that pay the attacker, and 0 for the others.
	Honest float64
	// States is the size of the model.
	States int
	// TruncationGain is the optimum less that at ⌊0.8 T⌋, or 0 if their bounds
	// overlap. It is a sign, not a proof, of whether T is large enough, and nil
	// where there is no such model.
	TruncationGain *float64
	// Reorgs has each depth that the policy undoes, in order, down to a rate of
	// [mdp.LeastRate]. They are one policy's: equally good ones can differ in them.
	Reorgs []Reorg
	// Policy has each state that the policy reaches, nearest the start first.
	Policy []Decision
	// Ledger is that of the policy.
	Ledger Ledger
	// ReorgRange is the range of Ledger.ReorgRate over the policies with the best
	// revenue. It needs the objective Revenue, confirmations, and a rule that gives time.
	ReorgRange *Range
	Warnings   Warnings
}

// A Reorg is how often exactly Depth public blocks are undone at once, for each
// unit of the point's [Per].
type Reorg struct {
	Depth int
	Rate  float64
}

// A Decision is a state, as JSON text, and the action taken in it.
type Decision struct {
	State, Action string
	// Visits is the long-run share of the steps that are taken in the state.
	Visits float64
}

// A Range is the least and the most of a rate.
type Range struct{ Least, Most float64 }
