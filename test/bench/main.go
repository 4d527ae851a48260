// Bench measures the project's speed targets. Each is a ratio to a baseline that
// is timed in the same run, so that it carries over to other machines. Arguments
// name the parts to run, and the default is all.
package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"os"
	"runtime"
	"slices"
	"time"
)

func main() {
	dir, err := os.MkdirTemp("", "selfish-bench-")
	check(err)
	defer os.RemoveAll(dir)

	fmt.Printf("%s, %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	fmt.Println("| work | measured | against | ratio | target | |\n|---|--:|--:|--:|--:|---|")
	ctx, p := context.Background(), build(dir)
	atA, atB := baselines(ctx)
	parts := map[string]func(){
		"kernel":          func() { kernel(ctx, atA, atB) },
		"enclosures":      func() { enclosures(ctx, atB) },
		"protocols":       func() { protocols(ctx, atA, atB) },
		"rules":           func() { rules(p, atA) },
		"large":           func() { large(p) },
		"ledgers":         func() { ledgers(ctx, p) },
		"runs":            func() { runs(p, atB) },
		"cache":           func() { cache(p) },
		"countermeasures": func() { countermeasures(p, atB) },
	}
	names := os.Args[1:]
	if len(names) == 0 {
		names = []string{
			"kernel",
			"enclosures",
			"protocols",
			"rules",
			"large",
			"ledgers",
			"runs",
			"cache",
			"countermeasures",
		}
	}
	for _, name := range names {
		if parts[name] == nil {
			check(fmt.Errorf("%q is not one of %v", name, slices.Sorted(maps.Keys(parts))))
		}
		parts[name]()
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// median times work so many times.
func median(times int, work func()) time.Duration {
	durations := make([]time.Duration, times)
	for i := range durations {
		started := time.Now()
		work()
		durations[i] = time.Since(started)
	}
	slices.Sort(durations)
	return durations[times/2]
}

// A quantity is a time or a size.
type quantity interface {
	~int64
	fmt.Stringer
}

type bytes int64

func (b bytes) String() string {
	if b >= 1e9 {
		return fmt.Sprintf("%.3g GB", float64(b)/1e9)
	}
	return fmt.Sprintf("%.3g MB", float64(b)/1e6)
}

type count int64

func (c count) String() string { return fmt.Sprint(int64(c)) }

func show[Q quantity](q Q) string {
	if d, ok := any(q).(time.Duration); ok && d >= time.Second {
		return fmt.Sprintf("%.3g s", d.Seconds())
	} else if ok {
		return fmt.Sprintf("%.3g ms", 1000*d.Seconds())
	}
	return q.String()
}

func row[Q quantity](work string, measured, against Q, ratio float64, target string, met bool) {
	verdict := "MISSED"
	if met {
		verdict = "met"
	}
	fmt.Printf("| %s | %s | %s | %.4g | %s | %s |\n", work, show(measured), show(against), ratio, target, verdict)
}

// faster reports work that should be at least so many times faster than the baseline.
func faster(work string, measured, against time.Duration, times float64) {
	ratio := float64(against) / float64(measured)
	row(work, measured, against, ratio, fmt.Sprintf("≥ %g× faster", times), ratio >= times)
}

// within reports work that should take at most so many times the baseline.
func within[Q quantity](work string, measured, against Q, times float64) {
	ratio := float64(measured) / float64(against)
	row(work, measured, against, ratio, fmt.Sprintf("≤ %g×", times), ratio <= times)
}
