package results_test

import (
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// The tests inside the package cannot import stages, which imports it.
func init() { results.Graph = stages.Graph }
