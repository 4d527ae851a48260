package delay_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/selfish-mining/selfish/solver/delay"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func network(alpha, fraction float64) delay.Network {
	return delay.Network{Alpha: alpha, BlockInterval: 600, ToHonest: 600 * fraction, ToAttacker: 600 * fraction}
}

func agrees(e delay.Estimate, want float64) bool {
	return e.StandardError > 0 && math.Abs(e.Value-want) < 4*e.StandardError
}

func TestQIsThePapersDoubleIntegral(t *testing.T) {
	for _, n := range []delay.Network{
		network(0.1, 0.5), network(0.45, 0), {Alpha: 0.3, BlockInterval: 15, ToHonest: 1, ToAttacker: 4},
	} {
		lambda, end := 1/n.BlockInterval, 50*n.BlockInterval
		mine, theirs := n.Alpha*lambda, (1-n.Alpha)*lambda
		integral := quad.Fixed(func(t float64) float64 {
			return quad.Fixed(func(s float64) float64 {
				return mine * mine * math.Exp(-mine*(t+s)) * math.Exp(-theirs*(t+s+n.ToHonest+n.ToAttacker))
			}, 0, end, 80, nil, 0)
		}, 0, end, 80, nil, 0)
		if math.Abs(n.Q()/integral-1) > 1e-10 {
			t.Errorf("%+v: q = %v, the integral is %v", n, n.Q(), integral)
		}
	}
}

func TestMinKIsTheLeast(t *testing.T) {
	for _, n := range []delay.Network{network(0.1, 0.5), network(0.001, 0.01), network(0.25, 0)} {
		k := float64(must(n.MinK(n.Alpha)))
		if (k+1)*n.Q() <= n.Alpha || k*n.Q() > n.Alpha {
			t.Errorf("%+v: k = %v", n, k)
		}
	}
}

func TestWithNoDelay(t *testing.T) {
	n := network(0.3, 0)
	h := must(n.MineHonestly(t.Context(), 400_000, 1))
	if !agrees(h.Share, n.Alpha) || h.ForkRate.Value != 0 {
		t.Errorf("honest mining: %+v", h)
	}
	d := must(n.Deviate(t.Context(), 5, n.Alpha, 400_000, 1))
	// A success turns k−1 lost blocks into kept ones and costs the chain one
	// block of height. Failing after one block of its own loses that block.
	alpha, beta := n.Alpha, 1-n.Alpha
	gain := alpha*alpha*(4+alpha) - alpha*beta*(1-alpha)
	if !agrees(d.SuccessRate, alpha*alpha) || !agrees(d.Gain, gain) {
		t.Errorf("deviation: %+v, want gain %v", d, gain)
	}
}

func TestWithDelay(t *testing.T) {
	for _, c := range []struct {
		alpha, fraction, share, success, gain float64
		minK                                  int64
	}{ // from an independent prototype, good to a few percent
		{0.1, 0.5, 0.0485, 0.0045, 0.056, 11},
		{0.3, 0.01, 0.299, 0.088, 0.32, 3},
		{0.45, 0.5, 0.428, 0.154, 0.69, 3},
	} {
		n := network(c.alpha, c.fraction)
		h := must(n.MineHonestly(t.Context(), 1_000_000, 1))
		d := must(n.Deviate(t.Context(), 2*c.minK, h.Share.Value, 600_000, 1))
		near := func(got, want float64) bool { return math.Abs(got/want-1) < 0.08 }
		if !near(h.Share.Value, c.share) || !near(d.SuccessRate.Value, c.success) || !near(d.Gain.Value, c.gain) {
			t.Errorf("%+v: got %+v, %+v", c, h, d)
		}
		if k := must(n.MinK(c.share)); k != c.minK || h.ForkRate.Value <= 0 {
			t.Errorf("%+v: k = %d, forks %+v", c, k, h.ForkRate)
		}
		if d.SuccessRate.Value+3*d.SuccessRate.StandardError < n.Q() {
			t.Errorf("%+v: success %+v is below q = %v", c, d.SuccessRate, n.Q())
		}
	}
}

func TestShallowDeviationLoses(t *testing.T) {
	n := network(0.1, 0.01)
	rho := must(n.MineHonestly(t.Context(), 400_000, 1)).Share.Value
	if gain := must(n.Deviate(t.Context(), 2, rho, 200_000, 1)).Gain; gain.Value > -3*gain.StandardError {
		t.Errorf("gain = %+v", gain)
	}
}

func TestTooFewEventsAreAnError(t *testing.T) {
	n := network(0.001, 0.1)
	if _, err := n.MineHonestly(t.Context(), 1000, 1); !errors.Is(err, delay.ErrTooFew) {
		t.Errorf("MineHonestly: %v", err)
	}
	if _, err := n.Deviate(t.Context(), 2000, 0.001, 1000, 1); !errors.Is(err, delay.ErrTooFew) {
		t.Errorf("Deviate: %v", err)
	}
}

func TestBadNetworksNameTheValue(t *testing.T) {
	for want, n := range map[string]delay.Network{
		"delay = -6": network(0.1, -0.01), "alpha = 0.5": network(0.5, 0),
		"interval = 0": {Alpha: 0.1}, "delay = NaN": network(0.1, math.NaN()),
	} {
		if err := n.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", n, err, want)
		}
	}
}

// With a short delay d, the two sides find rival blocks at the rate 2αβd, and
// the honest side ends such a fork with probability β.
func TestVisitsToTheShallowestFork(t *testing.T) {
	n := delay.Network{Alpha: 0.3, BlockInterval: 600, ToHonest: 6, ToAttacker: 6}
	got, err := n.Visits(t.Context(), 2, 2_000_000, 1)
	if want := 2 * 0.3 * 0.7 * 0.01 * 0.7; err != nil || math.Abs(got.Value/want-1) > 0.06 {
		t.Errorf("got %+v, want about %v: %v", got, want, err)
	}
	if _, err := n.Visits(t.Context(), 9, 100_000, 1); !errors.Is(err, delay.ErrTooFew) {
		t.Errorf("a fork that is never seen gave %v", err)
	}
}
