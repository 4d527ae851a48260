package render_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/selfish-mining/selfish/stages/render"
)

func TestBoundsAreRoundedAsInExactArithmetic(t *testing.T) {
	floor := func(x float64, decimals int) *big.Rat {
		y, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimals)), nil)
		scaled := new(big.Int).Mul(y.Num(), unit)
		return y.SetFrac(scaled.Div(scaled, y.Denom()), unit)
	}
	numbers, random := []float64{0, 0.3, 9.9999999, 0.99, 1e-300, 1e22, 100}, rand.New(rand.NewPCG(1, 2))
	for range 300 {
		numbers = append(numbers, random.Float64()*math.Pow10(random.IntN(12)-8))
	}
	for _, magnitude := range numbers {
		for _, x := range []float64{magnitude, -magnitude} {
			for decimals := range 12 {
				down := floor(x, decimals).FloatString(decimals)
				up := new(big.Rat).Neg(floor(-x, decimals)).FloatString(decimals)
				gotDown, gotUp := render.Down(x, decimals).Text, render.Up(x, decimals).Text
				if gotDown != down || gotUp != up {
					t.Fatalf("%v to %d decimals: got %s and %s, want %s and %s", x, decimals, gotDown, gotUp, down, up)
				}
			}
		}
	}
}
