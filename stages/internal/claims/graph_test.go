package claims_test

import (
	"github.com/selfish-mining/selfish/stages"
	"github.com/selfish-mining/selfish/stages/internal/claims"
)

// The tests inside the package cannot import stages, which imports it.
func init() { claims.Graph = stages.Graph }
