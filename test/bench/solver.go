package main

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/simulate"
)

type point struct {
	game       solver.Game
	truncation int
}

var (
	pointA = point{solver.Game{Alpha: 0.4, Gamma: 0.5}, 75}
	pointB = point{solver.Game{Alpha: 0.45}, 95}
)

func (p point) solve(ctx context.Context, method solver.Method) solver.Solution {
	s, err := solver.Solve(ctx, p.game, solver.Options{Truncation: p.truncation, Method: method})
	check(err)
	return s
}

func (p point) time(ctx context.Context, times int) time.Duration {
	return median(times, func() { p.solve(ctx, solver.Fast) })
}

func (p point) allocated(ctx context.Context) bytes {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	p.solve(ctx, solver.Fast)
	runtime.ReadMemStats(&after)
	return bytes(after.TotalAlloc - before.TotalAlloc)
}

// baselines times the paper's method at A and at B.
func baselines(ctx context.Context) (atA, atB time.Duration) {
	baseline := func(name string, p point) time.Duration {
		var s solver.Solution
		d := median(3, func() { s = p.solve(ctx, solver.RVI) })
		fmt.Printf("| baseline at %s, %d iterations | %s | | | | |\n", name, s.Sweeps, show(d))
		return d
	}
	return baseline("A", pointA), baseline("B", pointB)
}

func kernel(ctx context.Context, atA, atB time.Duration) {
	algorithm1 := func(p point) time.Duration {
		return median(51, func() {
			_, err := solver.Algorithm1(ctx, p.game, solver.Options{Truncation: p.truncation})
			check(err)
		})
	}
	fastA := pointA.time(ctx, 101)
	faster("the optimum and its policy at A", fastA, atA, 500)
	faster("the optimum and its policy at B", pointB.time(ctx, 101), atB, 500)
	faster("Algorithm 1 at A", algorithm1(pointA), atA, 150)
	faster("Algorithm 1 at B", algorithm1(pointB), atB, 150)

	paper, err := manifests.Load("paper")
	check(err)
	var slowest time.Duration
	for _, b := range paper.Sweeps {
		for _, gamma := range b.Gamma {
			for _, alpha := range b.Alpha {
				slowest = max(
					slowest,
					point{
						solver.Game{Alpha: alpha, Gamma: gamma, TieBreaking: b.TieBreaking},
						b.Truncation,
					}.time(
						ctx,
						5,
					),
				)
			}
		}
	}
	within("the slowest point of the paper's grid, against A", slowest, fastA, 5)

	policy := pointA.solve(ctx, solver.Fast).Policy
	faster("10⁷ simulated rounds at A", median(9, func() {
		_, err := simulate.Run(ctx, pointA.game, policy, simulate.Options{Rounds: 1e7})
		check(err)
	}), atA, 15)

	large := point{pointA.game, 750}
	within("T = 750 against T = 75 at A: time", large.time(ctx, 5), fastA, 1000)
	within("T = 750 against T = 75 at A: memory allocated", large.allocated(ctx), pointA.allocated(ctx), 100)
}

func enclosures(ctx context.Context, atB time.Duration) {
	enclose := func(width, gamma float64, alphas ...float64) time.Duration {
		return median(3, func() {
			for _, alpha := range alphas {
				e, err := solver.Enclose(
					ctx,
					solver.Game{Alpha: alpha, Gamma: gamma},
					solver.EncloseOptions{Width: width},
				)
				check(err)
				if !e.Reached {
					check(fmt.Errorf("the enclosure at α = %v, γ = %v is too wide", alpha, gamma))
				}
			}
		})
	}
	within(
		"enclose Table 2's rows to 1e-9, against B",
		enclose(1e-9, 0, 1.0/3, 0.35, 0.375, 0.4, 0.425, 0.45, 0.475),
		atB,
		0.2,
	)
	within("enclose α = 0.49, γ = 0 to 1e-9", enclose(1e-9, 0, 0.49), atB, 1)
	within("enclose α = 0.475, γ = 0.5 to 1e-9", enclose(1e-9, 0.5, 0.475), atB, 1)
	within("enclose α = 0.49, γ = 0.5 to 1e-6", enclose(1e-6, 0.5, 0.49), atB, 8)
}
