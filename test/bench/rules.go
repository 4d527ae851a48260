package main

import (
	"errors"
	"slices"
	"strings"
	"time"
)

// onOneCore returns the median time of a command, which is split at spaces, and its peak memory.
func (p program) onOneCore(times int, line string) (took time.Duration, memory bytes) {
	durations := make([]time.Duration, times)
	for i := range durations {
		cmd := p.command(strings.Fields(line)...)
		cmd.Env = append(cmd.Environ(), "GOMAXPROCS=1")
		durations[i], memory = measure(cmd)
	}
	slices.Sort(durations)
	return durations[times/2], memory
}

// inTurn returns the median times of two commands. They take turns, so that a change
// in the machine's speed falls on both.
func (p program) inTurn(times int, first, second string) (time.Duration, time.Duration) {
	a, b := make([]time.Duration, times), make([]time.Duration, times)
	for i := range times {
		a[i], _ = p.onOneCore(1, first)
		b[i], _ = p.onOneCore(1, second)
	}
	slices.Sort(a)
	slices.Sort(b)
	return a[times/2], b[times/2]
}

func attack(protocol string) string { return "attack --alpha 0.4 --protocol " + protocol }

// rules times rule files as whole commands.
func rules(p program, atA time.Duration) {
	twin := func(times int, name string, target float64) {
		p.run("init", "--rule", name+".star", "--from", name)
		file, inGo := p.inTurn(times, attack(name+".star"), attack(name))
		within("the rule file of "+name+", against its Go twin", file, inGo, target)
	}
	twin(15, "publish-or-perish", 3)
	twin(5, "ethereum", 3)
	twin(9, "reward-splitting", 2.5)

	embedded := func(name, flags string, target float64) {
		took, _ := p.onOneCore(3, attack(name)+" --skip-gain "+flags)
		within(name+" at α = 0.4, against A", took, atA, target)
	}
	embedded("share-or-perish", "--objective disruption --confirmations 11 --per time", 0.7)
	embedded("subchains", "", 0.3)
	embedded("smallest-hash", "", 1.6)
	endless(p)
}

// endless times how soon a rule with no end is refused, and stopped.
func endless(p program) {
	p.write("endless.star", `def start(p):
    return (0, 0)
def actions(p, s):
    return ["wait"]
def step(p, s, action):
    return [outcome((s[0] + 1, s[1]), p.alpha, attacker = 1), outcome((s[0], s[1] + 1), 1 - p.alpha, others = 1)]
`)
	arguments := strings.Fields(attack("endless.star"))
	refusing := median(1, func() {
		if cmd := p.command(arguments...); cmd.Run() == nil || cmd.ProcessState.ExitCode() != 2 {
			check(errors.New("the rule with no end was not refused"))
		}
	})
	within("a rule with no end, until it is refused", refusing, 20*time.Second, 1)
	within("Ctrl-C while it is explored", p.interrupt(append(arguments, "--max-memory", "16GiB")...), time.Second, 1)
}

// large times ten million states against one million.
func large(p program) {
	const fruitchains = "attack --protocol fruitchains --alpha 0.3 --skip-gain --max-memory 8GiB --truncation "
	small, _ := p.onOneCore(3, fruitchains+"28")
	took, memory := p.onOneCore(1, fruitchains+"56 --set fruit_limit=60")
	within("fruitchains at T = 56 and fruit_limit = 60, against T = 28", took, small, 15)
	within("its peak memory", memory, 4e9, 1)
}
