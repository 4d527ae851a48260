package mdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"
)

const (
	// MaxBytes is the bound on [Size.Bytes] of [Build] and [List].
	MaxBytes = 2 << 30
	// MaxStates is about the most states that fit in MaxBytes.
	//
	// Deprecated: only memory limits a model. See [Explore].
	MaxStates = 4_000_000
)

// Probabilities carry rounding: 1−0.8−0.2 is negative, and many equal shares do
// not add up to 1.
const (
	negligibleProbability = 1e-12
	totalTolerance        = 1e-9
)

// Size is how far an exploration has come.
type Size struct {
	// States counts the states found.
	States int
	// Bytes estimates the memory that it would take to solve that much.
	Bytes int64
}

// Explore builds the state space of a rule, breadth first, and checks its
// transitions. It refuses a model that would take more than maxBytes to solve.
// It calls watch, unless that is nil, every few thousand transitions. An error of
// watch or of the rule ends the exploration, and is returned.
func Explore[S, A comparable](
	ctx context.Context, r Rule[S, A], maxBytes int64, watch func(Size) error,
) (*Model[S, A], error) {
	if r.Offer == nil {
		return nil, errors.New("mdp: a rule needs Offer")
	}
	return r.explore(ctx, []S{r.Start}, maxBytes, watch)
}

// List is [Explore] within [MaxBytes].
func List[S, A comparable](ctx context.Context, r Rule[S, A], watch func(Size) error) (*Model[S, A], error) {
	return Explore(ctx, r, MaxBytes, watch)
}

// An explorer is a model while it grows.
type explorer[S, A comparable] struct {
	*Model[S, A]
	rule          Rule[S, A]
	numbers       map[S]int32      // of the states, unless the rule has an Index
	byIndex       []int32          // 1 more than the number, or 0 for a new state
	distributions map[uint64]int32 // by fingerprint
}

func (r Rule[S, A]) explore(
	ctx context.Context, initial []S, maxBytes int64, watch func(Size) error,
) (*Model[S, A], error) {
	const transitionsBetweenChecks = 1 << 12
	e := explorer[S, A]{
		Model: newModel[S, A](r.name), rule: r,
		numbers: make(map[S]int32), distributions: make(map[uint64]int32),
	}
	e.firstChoice, e.firstOutcome = []int32{0}, []int32{0}
	for _, s := range initial {
		e.number(s)
	}
	e.initial = len(e.states)
	var menu Menu[S, A]
	for s, nextCheck := 0, 0; s < len(e.states); s++ {
		if len(e.next) >= nextCheck {
			if err := e.checkLimits(ctx, maxBytes, watch); err != nil {
				return nil, e.withProgress(err)
			}
			nextCheck = len(e.next) + transitionsBetweenChecks
		}
		menu.clear()
		if err := r.Offer(e.states[s], &menu); err != nil {
			return nil, e.withProgress(err)
		}
		if err := e.addState(int32(s), &menu); err != nil {
			return nil, err
		}
	}
	return e.Model, nil
}

// checkLimits decides whether the exploration may go on.
func (e *explorer[S, A]) checkLimits(ctx context.Context, maxBytes int64, watch func(Size) error) error {
	// Peak bytes for each item, with the solver's arrays and the collector's headroom.
	const perState, perChoice, perTransition, perOutcome, copies = 150, 30, 14, 150, 3
	// Transitions are numbered in 32 bits, and one state can add many.
	const mostTransitions = math.MaxInt32 - 1<<27
	size := Size{States: len(e.states)}
	size.Bytes = int64(len(e.states))*int64(perState+copies*unsafe.Sizeof(*new(S))) +
		int64(len(e.choices))*int64(perChoice+copies*unsafe.Sizeof(*new(A))) +
		int64(len(e.next))*perTransition + int64(len(e.outcomes))*perOutcome
	if e.rule.Bytes != nil {
		size.Bytes += e.rule.Bytes()
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case size.Bytes > maxBytes:
		return faultf("%w: it passes the limit of memory", ErrTooLarge)
	case len(e.next) > mostTransitions:
		return faultf("the model has more than %d transitions, which is the most: truncate it", mostTransitions)
	case watch != nil:
		return watch(size)
	}
	return nil
}

// withProgress adds to a refusal for size how far the exploration got.
func (e *explorer[S, A]) withProgress(err error) error {
	if fault, ok := errors.AsType[*Fault](err); ok && errors.Is(err, ErrTooLarge) {
		return faultf("%w, at %d states and %d transitions", fault.Cause, len(e.states), len(e.next))
	}
	return err
}

// number returns the number of a state, which it adds if it is new.
func (e *explorer[S, A]) number(s S) int32 {
	if e.rule.Index != nil {
		return e.numberByIndex(s, e.rule.Index(s))
	}
	i, ok := e.numbers[s]
	if !ok {
		i = int32(len(e.states))
		e.numbers[s] = i
		e.states = append(e.states, s)
	}
	return i
}

func (e *explorer[S, A]) numberByIndex(s S, index int) int32 {
	if index >= len(e.byIndex) {
		e.byIndex = append(e.byIndex, make([]int32, index+1)...)
	}
	if e.byIndex[index] == 0 {
		e.states = append(e.states, s)
		e.byIndex[index] = int32(len(e.states))
	}
	return e.byIndex[index] - 1
}

func (e *explorer[S, A]) addState(s int32, menu *Menu[S, A]) error {
	switch {
	case len(menu.actions) == 0:
		return faultf("state %s has no action", e.nameOf(s))
	case menu.first[0] > 0:
		return faultf("state %s has an outcome before its first action", e.nameOf(s))
	}
	menu.first = append(menu.first, len(menu.next))
	makeRoom(&e.states, len(menu.next))
	makeRoom(&e.next, len(menu.next))
	makeRoom(&e.choices, len(menu.actions))
	makeRoom(&e.actions, len(menu.actions))
	makeRoom(&e.firstChoice, 1)
	makeRoom(&e.outcomes, len(menu.outcomes))
	for i, action := range menu.actions {
		from, to := menu.first[i], menu.first[i+1]
		if err := checkDistribution(menu.outcomes[from:to], menu.next[from:to], e.name); err != nil {
			return faultf("%v in state %s: %w", action, e.nameOf(s), err)
		}
		e.addChoice(s, menu.outcomes[from:to], menu.next[from:to])
	}
	e.actions = append(e.actions, menu.actions...)
	e.firstChoice = append(e.firstChoice, int32(len(e.choices)))
	return nil
}

// makeRoom is for n more items. Append would grow a large slice by a quarter, and so
// copy it five times over.
func makeRoom[T any](x *[]T, n int) {
	if len(*x)+n > cap(*x) {
		*x = append(make([]T, 0, 2*len(*x)+n), *x...)
	}
}

func checkDistribution[S comparable](outcomes []outcome, next []S, name func(S) string) error {
	total := 0.0
	for i := range outcomes {
		o := &outcomes[i]
		switch {
		case !(o.probability >= -negligibleProbability):
			return fmt.Errorf("the probability of %s is %v", name(next[i]), o.probability)
		case !(math.Abs(o.Attacker+o.Others) <= math.MaxFloat64):
			return fmt.Errorf("the rewards on the way to %s are %v and %v", name(next[i]), o.Attacker, o.Others)
		case o.Undone < 0:
			return fmt.Errorf("undone = %d on the way to %s is negative", o.Undone, name(next[i]))
		case !(o.Time >= 0 && o.Time <= math.MaxFloat64):
			return fmt.Errorf("time = %v on the way to %s is not a finite number of 0 or more", o.Time, name(next[i]))
		}
		total += o.probability
	}
	if !(math.Abs(total-1) <= totalTolerance) {
		return fmt.Errorf("the probabilities add up to %.12g, not 1", total)
	}
	return nil
}

// addChoice keeps the outcomes that can happen. It overwrites outcomes.
func (e *explorer[S, A]) addChoice(s int32, outcomes []outcome, next []S) {
	firstTransition, possible := int32(len(e.next)), 0
	for i := range outcomes {
		if outcomes[i].probability > 0 {
			t := e.number(next[i])
			e.next = append(e.next, t)
			outcomes[i].selfLoop = t == s
			if possible < i {
				outcomes[possible] = outcomes[i]
			}
			possible++
		}
	}
	e.choices = append(e.choices, choice{e.distribution(outcomes[:possible]), firstTransition})
}

// distribution returns the number of a list of outcomes, which is stored only once.
func (e *explorer[S, A]) distribution(outcomes []outcome) int32 {
	key := fingerprint(outcomes)
	i, ok := e.distributions[key]
	if !ok || !slices.Equal(e.outcomesOf(i), outcomes) {
		i = int32(len(e.firstOutcome) - 1)
		e.distributions[key] = i
		e.outcomes = append(e.outcomes, outcomes...)
		e.firstOutcome = append(e.firstOutcome, int32(len(e.outcomes)))
	}
	return i
}

// fingerprint is a quick hash. A collision costs only memory.
func fingerprint(outcomes []outcome) (h uint64) {
	const odd = 0x9e3779b97f4a7c15
	mix := func(word uint64) {
		h = (h ^ word) * odd
		h ^= h >> 32
	}
	for i := range outcomes {
		o := &outcomes[i]
		label := uint64(o.Undone) << 1
		if o.selfLoop {
			label++
		}
		mix(math.Float64bits(o.probability) + label)
		mix(math.Float64bits(o.Attacker) + math.Float64bits(o.Time)>>7)
		mix(math.Float64bits(o.Others))
	}
	return h
}
