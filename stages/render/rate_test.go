package render

import "testing"

func TestASmallRateKeepsItsDigits(t *testing.T) {
	for want, got := range map[string]Cell{
		"3.95e-16":        downDigits(3.9517e-16, 13),
		"3.96e-16":        upDigits(3.9511e-16, 13),
		"3.00e-16":        downDigits(3e-16, 13),
		"1.00e-15":        upDigits(9.9999e-16, 13),
		"-1.24e-14":       downDigits(-1.2341e-14, 13),
		"1.23e-300":       Digits(1.2346e-300, 13),
		"0.0000000001234": downDigits(1.2349e-10, 13),
		"0.000":           upDigits(0, 3),
	} {
		if got.Text != want {
			t.Errorf("got %s, want %s", got.Text, want)
		}
	}
}

func TestAWaitIsSaidInItsOwnUnit(t *testing.T) {
	for want, rate := range map[string]float64{
		"6.0 hours": 5.58e-3, "60 seconds": 2, "2.0 minutes": 1, "14 days": 1e-4, "38,000 years": 1e-10,
		"9.6 billion years": 3.95e-16, "3.8e+24 years": 1e-30, "never": 0,
	} {
		if got := Wait(rate, 120); got != want {
			t.Errorf("a rate of %v is once in %s, want %s", rate, got, want)
		}
	}
}
