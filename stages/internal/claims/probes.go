package claims

import "github.com/selfish-mining/selfish/stages/internal/results"

// A probe is a point with all its readings.
type probe struct {
	results.ProbePoint
	read map[results.Quantity]float64
}

// probes gathers the readings of one kind, which the table lists point by point.
func (e *evidence) probes(kind results.Probe) ([]probe, error) {
	rows, err := need(e.readings, "the probe "+string(kind), func(r results.ProbeRow) bool { return r.Probe == kind })
	var all []probe
	for _, r := range rows {
		if len(all) == 0 || all[len(all)-1].ProbePoint != r.ProbePoint {
			all = append(all, probe{r.ProbePoint, make(map[results.Quantity]float64)})
		}
		all[len(all)-1].read[r.Quantity] = r.Value
	}
	return all, err
}

// A step is two probes that follow each other in a series.
type step struct{ before, after probe }

func (s step) rise(q results.Quantity) float64 { return s.after.read[q] - s.before.read[q] }

// stepsOf pairs each probe with the one before it in its series.
func stepsOf[Series comparable](probes []probe, series func(probe) Series) (steps []step) {
	latest := make(map[Series]probe)
	for _, p := range probes {
		if before, ok := latest[series(p)]; ok {
			steps = append(steps, step{before, p})
		}
		latest[series(p)] = p
	}
	return steps
}
