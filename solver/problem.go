package solver

// A problem is a finite Markov decision process with a ratio to maximise. Every
// question that this package answers is put to the kernel in this form.
type problem struct {
	game   Game
	region region
	edge   edge // what the states just outside the region pay

	// The objective is the long-run ratio of these two.
	numerator, denominator weights
	// confirmations is the least number of undone blocks that makes a
	// double spend.
	confirmations int

	// deviation is a state in which the attacker must wait, though honest
	// mining would not.
	deviation deviation
	// fromDeviation starts each episode in that state, and charges it what
	// honest mining would have earned there.
	fromDeviation bool
}

// weights put a price on each thing that can happen.
type weights struct {
	attacker float64 // a block of the attacker becomes final
	others   float64 // an honest block becomes final
	step     float64 // a block is created
	spend    float64 // a double spend succeeds
}

var (
	perAttackerBlock = weights{attacker: 1}
	perChainBlock    = weights{attacker: 1, others: 1}
	perStep          = weights{step: 1}
)

// relativeTo returns the paper's w_ρ: (1−ρ)·attacker's − ρ·others' blocks.
func relativeTo(rho float64) weights { return perAttackerBlock.less(rho, perChainBlock) }

// less returns w − ratio·denominator.
func (w weights) less(ratio float64, denominator weights) weights {
	return weights{
		attacker: w.attacker - float64(ratio*denominator.attacker),
		others:   w.others - float64(ratio*denominator.others),
		step:     w.step - float64(ratio*denominator.step),
		spend:    w.spend - float64(ratio*denominator.spend),
	}
}

// A deviation is one of the two ways to leave honest mining (§4.4).
type deviation uint8

const (
	unrestricted deviation = iota
	withhold               // wait at (1,0), where honest mining overrides
	persist                // wait at (0,1), where honest mining adopts
)

// revenueProblem is the paper's objective, the attacker's share of the chain.
func revenueProblem(g Game, r region, e edge) problem {
	return problem{game: g, region: r, edge: e, numerator: perAttackerBlock, denominator: perChainBlock}
}

// surplusProblem is the paper's M_ρ or N_ρ: the mean of w_ρ for each block created.
func surplusProblem(g Game, r region, e edge, rho float64) problem {
	return problem{game: g, region: r, edge: e, numerator: relativeTo(rho), denominator: perStep}
}

// in returns the a at which row h must wait, or −1.
func (d deviation) in(h int) int {
	if d == withhold && h == 0 || d == persist && h == 1 {
		return 1 - h
	}
	return -1
}
