package rulefile

import (
	"fmt"
	"math"

	"go.starlark.net/starlark"
	"go.starlark.net/starlarkstruct"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/internal/portable"
)

// predeclared returns all that a rule can name.
func (m *machine) predeclared() starlark.StringDict {
	names := m.gates()
	for name, value := range starlark.Universe {
		if function, ok := value.(*starlark.Builtin); ok {
			names[name] = m.guard(function)
		}
	}
	names["outcome"] = starlark.NewBuiltin("outcome", m.outcome)
	names["sum"] = starlark.NewBuiltin("sum", m.sum)
	names["pow"] = starlark.NewBuiltin("pow", pow)
	// Starlark's own math module gives other last bits on other processors.
	names["math"] = &starlarkstruct.Module{Name: "math", Members: starlark.StringDict{
		"floor": ofNumber("floor", math.Floor, true), "ceil": ofNumber("ceil", math.Ceil, true),
		"sqrt": ofNumber("sqrt", math.Sqrt, false), "exp": ofNumber("exp", exp, false), "log": ofNumber("log", log, false),
	}}
	return names
}

// guard returns a built-in function or method that is charged for its arguments
// before it runs, and for its result after.
func (m *meter) guard(f *starlark.Builtin) *starlark.Builtin {
	switch f.Name() {
	case "abs", "add", "append", "bool", "get", "len", "range", "setdefault", "type":
		return f // these take the same time at any size
	}
	return starlark.NewBuiltin(f.Name(), func(thread *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		if err := m.charge(work(f, args, named)); err != nil {
			return nil, err
		}
		result, err := checkBits(f.CallInternal(thread, args, named))
		if err != nil {
			return nil, err
		}
		return result, m.charge(size(result))
	})
}

// work returns the steps that a built-in function may take.
func work(f *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (steps int) {
	for _, arg := range args {
		steps += deepSize(arg, MaxCallSteps-steps, 0)
	}
	for _, pair := range named {
		steps += deepSize(pair[1], MaxCallSteps-steps, 0)
	}
	receiver := f.Receiver()
	switch name := f.Name(); {
	case name == "join" && len(args) > 0:
		steps += product(size(args[0]), starlark.Len(receiver)) / bytesPerStep
	case name == "replace" && len(args) > 1:
		steps += product(starlark.Len(receiver), max(starlark.Len(args[1]), 0)) / bytesPerStep
	case name == "split" || name == "rsplit" || name == "splitlines":
		steps += starlark.Len(receiver)
	case name == "int" && len(args) > 0 && starlark.Len(args[0]) > maxBits:
		return MaxCallSteps + 1
	case name == "dict" || name == "set" || name == "enumerate" || name == "zip" || name == "sorted":
		steps *= 4 // an item becomes an entry or a tuple, or is compared many times
	case name == "extend" || name == "update" || name == "pop" && len(args) == 0:
		return steps
	}
	if _, hashed := receiver.(*starlark.Dict); receiver != nil && !hashed {
		steps += size(receiver)
	}
	return steps
}

func (m *meter) sum(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var items starlark.Iterable
	var total starlark.Value = starlark.MakeInt(0)
	if err := starlark.UnpackArgs(b.Name(), args, named, "items", &items, "start?", &total); err != nil {
		return nil, err
	}
	for item := range starlark.Elements(items) {
		var err error
		if total, err = (&operand{meter: m, right: item}).Binary(syntax.PLUS, total, starlark.Right); err != nil {
			return nil, err
		}
		if err := m.charge(2); err != nil {
			return nil, err
		}
	}
	return total, nil
}

// pow is x ** y. A whole exponent takes repeated squaring, which is exact for a whole x.
func pow(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var x, y starlark.Value
	if err := starlark.UnpackPositionalArgs(b.Name(), args, named, 2, &x, &y); err != nil {
		return nil, err
	}
	base, err := number("the base of pow", x)
	if err != nil {
		return nil, err
	}
	exponent, err := number("the exponent of pow", y)
	switch {
	case err != nil:
		return nil, err
	case base == 0 && exponent > 0 && exponent != math.Trunc(exponent):
		return starlark.Float(0), nil
	case exponent != math.Trunc(exponent) || math.Abs(exponent) > 1<<53:
		return finite(b, args, exp(float64(exponent*log(base))))
	}
	var power starlark.Value = starlark.MakeInt(1)
	if x.Type() != "int" || y.Type() != "int" || exponent < 0 {
		x, power = starlark.Float(base), starlark.Float(1)
	}
	for n := uint64(math.Abs(exponent)); n > 0 && err == nil; n /= 2 {
		if n%2 == 1 {
			power, err = checkBits(starlark.Binary(syntax.STAR, power, x))
		}
		if n > 1 && err == nil {
			x, err = checkBits(starlark.Binary(syntax.STAR, x, x))
		}
	}
	if exponent < 0 {
		return finite(b, args, 1/float64(power.(starlark.Float)))
	}
	return power, err
}

func exp(x float64) float64 {
	if !(x <= 709) {
		return math.NaN()
	}
	return portable.Exp(x)
}

func log(x float64) float64 {
	if !(x > 0) {
		return math.NaN()
	}
	return portable.Log(x)
}

func ofNumber(name string, f func(float64) float64, whole bool) *starlark.Builtin {
	return starlark.NewBuiltin(name, func(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		var arg starlark.Value
		if err := starlark.UnpackPositionalArgs(name, args, named, 1, &arg); err != nil {
			return nil, err
		}
		x, err := number("the argument of "+name, arg)
		if err != nil {
			return nil, err
		}
		if whole {
			return starlark.NumberToInt(starlark.Float(f(x)))
		}
		return finite(b, args, f(x))
	})
}

func finite(b *starlark.Builtin, args starlark.Tuple, result float64) (starlark.Value, error) {
	if !(math.Abs(result) <= math.MaxFloat64) {
		return nil, fmt.Errorf("%s is not a finite number at %v", b.Name(), args[0])
	}
	return starlark.Float(result), nil
}
