package claims

// An Omission is something in the paper that gets no verdict.
type Omission struct{ Where, What, Why string }

// NotChecked lists what no run judges.
var NotChecked = []Omission{
	{
		"Figures 1 to 3",
		"The published curves",
		"We redraw the figures, but do not compare them with the paper's: it gives no numbers for them beyond " +
			"Table 2 and two thresholds.",
	}, {
		"§2, Appendix A",
		"That one secret branch and four actions are enough for an optimal attack",
		"Our model and our simulator both assume it, so neither can test it.",
	}, {
		"§4.1",
		"That a policy with v* = 0 maximises the revenue",
		"Our solver rests on it, so agreement would be no evidence. Simulation shows only that the policies earn " +
			"what was computed.",
	}, {
		"§1, §4.3",
		"That Algorithm 1 is efficient, and halts for every ε and T",
		"The paper gives no running time, and no run can try every input.",
	}, {
		"§2, §4.4",
		"That honest mining is optimal at every α below the threshold",
		"We prove it at the threshold's lower bound and enclose the optimum on a grid. That profit sets in only " +
			"once is assumed, as in the paper.",
	}, {
		"§6",
		"The four observations on delays, and the best gain under them",
		"They depend on the network's shape, and the paper leaves the best gain open. We simulate its one " +
			"deviation between two nodes.",
	}, {
		"Appendix C",
		"The law of large numbers, and the lemmas that lead to the propositions",
		"They are steps of a proof. We try the propositions that they lead to, and the one lemma that has a " +
			"formula.",
	}, {
		"§1, §7, §8",
		"What follows for Bitcoin, such as an attacker's growth, and what the paper says of other work",
		"These lie outside the model.",
	},
}
