package delay_test

import (
	"context"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/solver/delay"
)

// How far behind must a miner with 30% be, six seconds from the others, before it gains by mining on?
func Example() {
	ctx := context.Background()
	network := delay.Network{Alpha: 0.3, BlockInterval: 600, ToHonest: 6, ToAttacker: 6}
	honest, err := network.MineHonestly(ctx, 1_000_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	k, err := network.MinK(honest.Share.Value)
	if err != nil {
		log.Fatal(err)
	}
	deviation, err := network.Deviate(ctx, k, honest.Share.Value, 200_000, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("honest mining earns %.2f\n", honest.Share.Value)
	fmt.Printf("mining on at (%d,%d) gains %.2f blocks a visit\n", k-1, k, deviation.Gain.Value)
	// Output:
	// honest mining earns 0.30
	// mining on at (2,3) gains 0.06 blocks a visit
}
