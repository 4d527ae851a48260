package certificate_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver/certificate"
)

// A referee checks a line that selfish certify printed, and sees that it proves no more than it says.
func Example() {
	c, err := certificate.Parse([]byte(`{"format":1, "alpha":0.4, "gamma":0.5, "tie_breaking":"first-seen",
		"side":"lower", "rho":0.525, "method":"sm1"}`))
	if err != nil {
		log.Fatal(err)
	}
	if err := c.Check(context.Background()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Claim())

	c.Rho = 0.526
	fmt.Println("too bold:", errors.Is(c.Check(context.Background()), certificate.ErrDoesNotHold))
	// Output:
	// α = 0.4, γ = 0.5: with no truncation, some policy earns at least 0.525
	// too bold: true
}
