package manifests_test

import (
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/manifests"
)

// Check a study before it goes to a cluster, and see what it asks for.
func ExampleParse() {
	m, err := manifests.Parse("study.toml", []byte(`
[[attack]]
protocol = "publish-or-perish"
alpha = "30%:40%:5%"
set = { k = [2, 3] }
objective = "disruption"
per = "time"
`))
	if err != nil {
		log.Fatal(err)
	}
	block := m.Attacks[0]
	for p := range block.Points() {
		fmt.Printf("k = %v: %v of %d per %v, at α = %v\n",
			p.Settings["k"], p.Objective, p.Confirmations, p.Per, block.Alpha)
	}
	// Output:
	// k = 2: disruption of 6 per time, at α = [0.3 0.35 0.4]
	// k = 3: disruption of 6 per time, at α = [0.3 0.35 0.4]
}

// A fault comes with its line, and what to write.
func ExampleParse_fault() {
	_, err := manifests.Parse("study.toml", []byte("[[sweep]]\nalpha = 35\ngamma = 0"))
	fmt.Println(err)
	// Output: study.toml:2: alpha = 35 is not below 0.5: write 0.35 or "35%"
}
