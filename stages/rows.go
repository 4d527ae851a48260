package stages

import "github.com/selfish-mining/selfish/stages/internal/results"

// docs/data.md explains the columns of each row.
type (
	// Block is the column that says where in the manifest a row comes from.
	Block = results.Block
	// Network is the columns that describe the honest nodes.
	Network = results.Network
	// Game is the columns of a [solver.Game].
	Game = results.Game
	// Point is the columns that define a truncated model.
	Point = results.Point
	// SolvePoint is the columns that define a run of Algorithm 1.
	SolvePoint = results.SolvePoint
	// Revenues is what Algorithm 1 finds at one point.
	Revenues = results.Revenues
	// RevenueRow is a row of the table revenue.
	RevenueRow = results.RevenueRow
	// Move is the columns of a [solver.Move].
	Move = results.Move
	// PolicyRow is a row of the table policies.
	PolicyRow = results.PolicyRow
	// Observation is a simulated value, held against the exact one.
	Observation = results.Observation
	// SimulationRow is a row of the table simulations.
	SimulationRow = results.SimulationRow
	// ThresholdPoint is the columns that define a search for a profit threshold.
	ThresholdPoint = results.ThresholdPoint
	// Thresholds is what the search finds.
	Thresholds = results.Thresholds
	// ThresholdRow is a row of the table thresholds.
	ThresholdRow = results.ThresholdRow
	// EnclosurePoint is the columns that define an enclosure.
	EnclosurePoint = results.EnclosurePoint
	// Enclosure is the columns of a [solver.Enclosure].
	Enclosure = results.Enclosure
	// EnclosureRow is a row of the table enclosures.
	EnclosureRow = results.EnclosureRow
	// Proven is a certificate, with the columns that say what it claims.
	Proven = results.Proven
	// CertificateRow is a row of the table certificates.
	CertificateRow = results.CertificateRow
	// DelayPoint is the columns that define a simulation of §6.
	DelayPoint = results.DelayPoint
	// DelayRow is a row of the table delays.
	DelayRow = results.DelayRow
	// DoubleSpendPoint is the columns that define an attack of §7.
	DoubleSpendPoint = results.DoubleSpendPoint
	// Attack is what a policy does to a payee, exactly.
	Attack = results.Attack
	// DoubleSpendRow is a row of the table double_spends.
	DoubleSpendRow = results.DoubleSpendRow
	// Strategy is a named policy, or else a user's own under any other name.
	Strategy = results.Strategy
	// Evaluation is a policy's exact revenue, and its simulation if there was one.
	Evaluation = results.Evaluation

	// Variant is the columns that pick one model of a protocol, but for α.
	Variant = results.Variant
	// Goal is the columns that say what the attacker maximises.
	Goal = results.Goal
	// AttackPoint is the columns that define the best attack on a protocol.
	AttackPoint = results.AttackPoint
	// Achievement is what the best attack achieves in a truncated model.
	Achievement = results.Achievement
	// PointID is the column point: a hash of a protocol, its settings, α and the goal.
	PointID = results.PointID
	// Ledger is the columns that say where the blocks go under one policy.
	Ledger = results.Ledger
	// Remarks is the columns that help a reader with a row's numbers.
	Remarks = results.Remarks
	// EvaluationPoint is the columns that define the play of one strategy against a protocol.
	EvaluationPoint = results.EvaluationPoint
	// EvaluationRow is a row of the table evaluations.
	EvaluationRow = results.EvaluationRow
	// AttackRow is a row of the table attacks.
	AttackRow = results.AttackRow
	// AttackReorgRow is a row of the table attack_reorgs.
	AttackReorgRow = results.AttackReorgRow
	// AttackPolicyRow is a row of the table attack_policies.
	AttackPolicyRow = results.AttackPolicyRow
	// AttackThresholdPoint is the columns that define a search for a protocol's threshold.
	AttackThresholdPoint = results.AttackThresholdPoint
	// AttackThresholdRow is a row of the table attack_thresholds.
	AttackThresholdRow = results.AttackThresholdRow
)
