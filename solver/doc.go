// Package solver computes optimal selfish mining strategies in Bitcoin, after
// Sapirshtein, Sompolinsky and Zohar (arXiv:1507.06183). Section numbers are theirs.
//
// # The game
//
// A [Game] is an attacker with a share α of the hash power, and a network that
// sides with it in a share γ of races. In each [State] the attacker takes an
// [Action], and [Game.Step], the paper's Table 1, says what follows. Revenue is
// the attacker's long-run share of the main chain. This is a Markov decision
// process whose objective is a ratio of two long-run averages.
//
// # The best policy
//
// [Solve] finds the best [Policy] when no fork may grow past a truncation T.
// [Algorithm1] adds the paper's lower and upper bounds on the untruncated
// optimum, and [Enclose] pins that optimum down to any width.
// [FindThreshold] finds the least α at which honest mining is no longer best.
//
// # Any policy
//
// [Evaluate] gives the exact revenue of [Honest], [SM1] or a policy of your own
// from [NewPolicy]. [Losses] says what each single move gives up.
//
// # Double spending
//
// [Displacements] says how often a policy reorganises n blocks or more, and
// [SafeConfirmations] how many a payee needs. [SolveDoubleSpend] and
// [DoubleSpendThreshold] let the attacker be paid for it.
//
// # Guarantees
//
// Every result comes with a proven bound, or is an error. [Certify] and
// [CertifyEnclosure] give proofs that package certificate checks in integers.
// Results are the same to the bit on every machine. The package uses no files,
// clock or goroutines, and its functions may be called concurrently.
//
// # Other protocols
//
// This package is the paper's model of Bitcoin alone. Below it:
//
//   - protocol finds the best attack on any protocol, and what a given strategy earns;
//   - protocol/rulefile reads a protocol from a rule file, and has the built-in ones;
//   - mdp solves any finite Markov decision process with a ratio objective;
//   - certificate checks this package's bounds in integers;
//   - simulate checks results on real chains of blocks;
//   - delay covers §6.
package solver
