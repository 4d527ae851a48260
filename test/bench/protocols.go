package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/selfish-mining/selfish/solver/protocol"
)

// protocols times the general solver on one core, from nothing to the checked bounds.
func protocols(ctx context.Context, atA, atB time.Duration) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	solve := func(times int, name string, alpha float64, settings protocol.Settings) time.Duration {
		p, err := protocol.Lookup(name)
		check(err)
		return median(times, func() {
			_, err := p.Solve(ctx, protocol.Point{Alpha: alpha, Settings: settings}, protocol.Options{SkipGain: true})
			check(err)
		})
	}
	upTo := func(truncation int) protocol.Settings {
		return protocol.Settings{"truncation": protocol.Number(float64(truncation))}
	}
	table1 := func(p point) time.Duration {
		settings := upTo(p.truncation)
		settings["gamma"] = protocol.Number(p.game.Gamma)
		return solve(21, "bitcoin", p.game.Alpha, settings)
	}
	faster("the general solver on Table 1 at A", table1(pointA), atA, 40)
	faster("the general solver on Table 1 at B", table1(pointB), atB, 100)
	within("publish-or-perish at α = 0.4, T = 30, against A", solve(21, "publish-or-perish", 0.4, upTo(30)), atA, 0.05)
	within("ethereum at α = 0.3, T = 20, against A", solve(3, "ethereum", 0.3, upTo(20)), atA, 1)

	debug.FreeOSMemory()
	check(os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)) // the peak begins again
	within("fruitchains at α = 0.3, T = 28, against A", solve(1, "fruitchains", 0.3, upTo(28)), atA, 2)
	within("its peak memory", peak(os.Getpid()), 400e6, 1)
}

func countermeasures(p program, atB time.Duration) {
	took, memory := p.study("countermeasures", "countermeasures", "2")
	within("countermeasures, nothing cached, 2 cores, against B", took, atB, 40)
	within("its peak memory", memory, 1.5e9, 1)
}
