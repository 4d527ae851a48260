package mdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"
)

// Limits of a model.
const (
	// MaxStates stops the listing of a model that is not finite.
	MaxStates = 4_000_000
	// MaxBytes bounds [Size.Bytes], for a model with many outcomes a state.
	MaxBytes = 2 << 30
)

// Probabilities carry rounding: 1−0.8−0.2 is negative, and many equal shares do
// not add up to 1.
const (
	negligibleProbability = 1e-12
	totalTolerance        = 1e-9
)

// Pay is what happens on the way to an outcome.
type Pay struct {
	// Attacker and Others are rewards. Their sum is the bottom of the ratio.
	Attacker, Others float64
	// Undone labels the outcome, for an [Objective] and for [Optimum.Rates].
	Undone int
}

// A Rule is a [Problem] in a form that can fail, can label its outcomes, and is
// listed with no allocation.
type Rule[S, A comparable] struct {
	Start S
	// Offer writes the actions of a state, and their outcomes, on an empty menu.
	Offer func(S, *Menu[S, A]) error
}

// A Menu collects the choices of one state.
type Menu[S, A comparable] struct {
	actions []A
	first   []int // by action: its first outcome
	next    []S
	draws   []draw
}

// Action offers an action. Of equally good ones the first is taken.
func (m *Menu[S, A]) Action(action A) {
	m.actions = append(m.actions, action)
	m.first = append(m.first, len(m.next))
}

// Outcome adds a result to the last action. The probabilities of an action's
// outcomes add up to 1, and one that is 0 leads nowhere.
func (m *Menu[S, A]) Outcome(next S, probability float64, pay Pay) {
	m.next = append(m.next, next)
	m.draws = append(m.draws, draw{Pay: pay, probability: probability})
}

// clear, like the methods above, sets one slice at a time, which needs no write barrier.
func (m *Menu[S, A]) clear() {
	m.actions = m.actions[:0]
	m.first = m.first[:0]
	m.next = m.next[:0]
	m.draws = m.draws[:0]
}

// Size is how far a listing has come.
type Size struct {
	// States counts the states found.
	States int
	// Bytes estimates the memory that it would take to solve that much.
	Bytes int64
}

// List finds the states that can be reached, and checks their transitions.
// It calls watch, unless that is nil, every few thousand outcomes. An error of
// watch or of the rule ends the listing, and is returned as it is.
func List[S, A comparable](ctx context.Context, r Rule[S, A], watch func(Size) error) (*Model[S, A], error) {
	if r.Offer == nil {
		return nil, errors.New("mdp: a rule needs Offer")
	}
	return list(ctx, []S{r.Start}, r.Offer, watch)
}

// A lister is a model while it grows.
type lister[S, A comparable] struct {
	*Model[S, A]
	numbers   map[S]int32
	lotteries map[uint64]int32 // by fingerprint
}

func list[S, A comparable](ctx context.Context, starts []S, offer func(S, *Menu[S, A]) error, watch func(Size) error) (*Model[S, A], error) {
	const arcsBetweenLooks = 1 << 12
	l := lister[S, A]{new(Model[S, A]), make(map[S]int32), make(map[uint64]int32)}
	l.firstChoice, l.firstDraw = []int32{0}, []int32{0}
	for _, s := range starts {
		l.number(s)
	}
	l.starts = len(l.states)
	var menu Menu[S, A]
	for s, nextLook := 0, 0; s < len(l.states); s++ {
		if len(l.next) >= nextLook || len(l.states) > MaxStates {
			if err := l.look(ctx, watch); err != nil {
				return nil, err
			}
			nextLook = len(l.next) + arcsBetweenLooks
		}
		menu.clear()
		if err := offer(l.states[s], &menu); err != nil {
			return nil, err
		}
		if err := l.addState(int32(s), &menu); err != nil {
			return nil, err
		}
	}
	return l.Model, nil
}

// look decides whether the listing may go on.
func (l *lister[S, A]) look(ctx context.Context, watch func(Size) error) error {
	// Peak bytes for each item, with the solver's arrays and the collector's slack.
	const perState, perChoice, perArc, perDraw, copies = 150, 30, 14, 150, 3
	size := Size{States: len(l.states)}
	size.Bytes = int64(len(l.states))*int64(perState+copies*unsafe.Sizeof(*new(S))) +
		int64(len(l.choices))*int64(perChoice+copies*unsafe.Sizeof(*new(A))) +
		int64(len(l.next))*perArc + int64(len(l.draws))*perDraw
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case size.States > MaxStates:
		return faultf("%w: more than %d states can be reached: truncate it", ErrTooLarge, MaxStates)
	case size.Bytes > MaxBytes:
		return faultf("%w: %d states and %d outcomes pass the limit of %d GiB: truncate it", ErrTooLarge, size.States, len(l.next), MaxBytes>>30)
	case watch != nil:
		return watch(size)
	}
	return nil
}

func (l *lister[S, A]) number(s S) int32 {
	i, ok := l.numbers[s]
	if !ok {
		i = int32(len(l.states))
		l.numbers[s] = i
		l.states = append(l.states, s)
	}
	return i
}

func (l *lister[S, A]) addState(s int32, menu *Menu[S, A]) error {
	switch {
	case len(menu.actions) == 0:
		return faultf("state %v has no action", l.states[s])
	case menu.first[0] > 0:
		return faultf("state %v has an outcome before its first action", l.states[s])
	}
	menu.first = append(menu.first, len(menu.next))
	makeRoom(&l.states, len(menu.next))
	makeRoom(&l.next, len(menu.next))
	makeRoom(&l.choices, len(menu.actions))
	makeRoom(&l.actions, len(menu.actions))
	makeRoom(&l.firstChoice, 1)
	makeRoom(&l.draws, len(menu.draws))
	for i, action := range menu.actions {
		from, to := menu.first[i], menu.first[i+1]
		if err := checkDraws(menu.draws[from:to], menu.next[from:to]); err != nil {
			return faultf("%v in state %v: %w", action, l.states[s], err)
		}
		l.addChoice(s, menu.draws[from:to], menu.next[from:to])
	}
	l.actions = append(l.actions, menu.actions...)
	l.firstChoice = append(l.firstChoice, int32(len(l.choices)))
	return nil
}

// makeRoom is for n more items. Append would grow a large slice by a quarter, and so
// copy it five times over.
func makeRoom[T any](x *[]T, n int) {
	if len(*x)+n > cap(*x) {
		*x = append(make([]T, 0, 2*len(*x)+n), *x...)
	}
}

func checkDraws[S comparable](draws []draw, next []S) error {
	total := 0.0
	for i, d := range draws {
		switch sum := d.Attacker + d.Others; {
		case !(d.probability >= -negligibleProbability):
			return fmt.Errorf("the probability of %v is %v", next[i], d.probability)
		case !(math.Abs(sum) <= math.MaxFloat64):
			return fmt.Errorf("the rewards on the way to %v are %v and %v", next[i], d.Attacker, d.Others)
		case d.Undone < 0:
			return fmt.Errorf("undone = %d on the way to %v is negative", d.Undone, next[i])
		}
		total += d.probability
	}
	if !(math.Abs(total-1) <= totalTolerance) {
		return fmt.Errorf("the probabilities add up to %.12g, not 1", total)
	}
	return nil
}

// addChoice keeps the outcomes that can happen. It overwrites draws.
func (l *lister[S, A]) addChoice(s int32, draws []draw, next []S) {
	firstArc, possible := int32(len(l.next)), draws[:0]
	for i, d := range draws {
		if d.probability > 0 {
			t := l.number(next[i])
			d.stays = t == s
			l.next = append(l.next, t)
			possible = append(possible, d)
		}
	}
	l.choices = append(l.choices, choice{l.lottery(possible), firstArc})
}

// lottery returns the number of a list of draws, which is stored only once.
func (l *lister[S, A]) lottery(draws []draw) int32 {
	key := fingerprint(draws)
	i, ok := l.lotteries[key]
	if !ok || !slices.Equal(l.drawsOf(i), draws) {
		i = int32(len(l.firstDraw) - 1)
		l.draws = append(l.draws, draws...)
		l.lotteries[key], l.firstDraw = i, append(l.firstDraw, int32(len(l.draws)))
	}
	return i
}

// fingerprint is a quick hash. A collision costs only memory.
func fingerprint(draws []draw) (h uint64) {
	const odd = 0x9e3779b97f4a7c15
	mix := func(word uint64) {
		h = (h ^ word) * odd
		h ^= h >> 32
	}
	for _, d := range draws {
		label := uint64(d.Undone) << 1
		if d.stays {
			label++
		}
		mix(math.Float64bits(d.probability) + label)
		mix(math.Float64bits(d.Attacker))
		mix(math.Float64bits(d.Others))
	}
	return h
}
