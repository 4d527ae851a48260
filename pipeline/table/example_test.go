package table_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/pipeline/table"
)

func Example() {
	type Reading struct {
		Alpha   float64  `json:"alpha" doc:"The attacker's share of the hash power."`
		Revenue *float64 `json:"revenue" doc:"What it earned. Null if it was not measured."`
	}
	readings := table.Define[Reading]("readings", "What an attacker earned.")

	var file bytes.Buffer
	err := readings.Write(&file, func(add func(Reading) error) error {
		return add(Reading{Alpha: 0.4, Revenue: new(0.57)})
	})
	if err != nil {
		log.Fatal(err)
	}
	for r, err := range readings.Read(bytes.NewReader(file.Bytes())) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(r.Alpha, *r.Revenue)
	}
	// Output: 0.4 0.57
}
