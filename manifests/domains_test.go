package manifests

import (
	"testing"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/delay"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/simulate"
)

func TestDomainsEndWhereTheSolversDo(t *testing.T) {
	for name, limits := range map[string][2]float64{
		"least truncation":    {param.Truncation.Min, solver.MinTruncation},
		"greatest truncation": {param.Truncation.Max, solver.MaxTruncation},
		"least epsilon":       {param.Epsilon.Min, solver.MinEpsilon},
		"greatest epsilon":    {param.Epsilon.Max, solver.MaxEpsilon},
		"least width":         {param.Width.Min, solver.MinWidth},
		"least budget":        {param.Budget.Min, solver.MinBudget},
		"greatest budget":     {param.Budget.Max, solver.MaxBudget},
		"greatest value":      {param.Value.Max, solver.MaxValue},
		"least margin":        {param.Margin.Min, protocol.MinMargin},
		"most rounds":         {param.Rounds.Max, simulate.MaxRounds},
		"most blocks":         {param.Blocks.Max, delay.MaxRuns},
		"most trials":         {param.Trials.Max, delay.MaxRuns},
		"longest delay":       {param.MaxDelay, delay.MaxDelay},
	} {
		if limits[0] != limits[1] {
			t.Errorf("the %s is %v for users, and %v in the solver", name, limits[0], limits[1])
		}
	}
}
