package rulefile

import (
	"fmt"
	"math"
	"math/big"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/arith"
)

// predeclared returns all that a rule can name. Its own definitions win over these.
func (m *machine) predeclared() starlark.StringDict {
	names := m.gates()
	for name, value := range starlark.Universe {
		if function, ok := value.(*starlark.Builtin); ok {
			names[name] = m.guard(function)
		}
	}
	names["outcome"] = starlark.NewBuiltin("outcome", m.outcome)
	names["sum"] = m.fold("sum", syntax.PLUS, 0)
	names["round"] = starlark.NewBuiltin("round", m.round)
	names["pow"] = ofTwo("pow", m.noted(pow))
	names["divmod"] = ofTwo("divmod", divmod)
	names["math"] = m.math()
	return names
}

// builtin is the signature of the library's built-in functions.
type builtin = func(*starlark.Thread, *starlark.Builtin, starlark.Tuple, []starlark.Tuple) (starlark.Value, error)

// positional returns a built-in function of so many arguments, none of them named.
func positional(name string, count int, f func(starlark.Tuple) (starlark.Value, error)) *starlark.Builtin {
	return starlark.NewBuiltin(name, func(
		_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple,
	) (starlark.Value, error) {
		switch {
		case len(named) > 0:
			return nil, fmt.Errorf("%s: unexpected keyword arguments", name)
		case len(args) != count:
			return nil, fmt.Errorf("%s: got %d arguments, want %d", name, len(args), count)
		}
		return f(args)
	})
}

func ofOne(name string, f func(x starlark.Value) (starlark.Value, error)) *starlark.Builtin {
	return positional(name, 1, func(args starlark.Tuple) (starlark.Value, error) { return f(args[0]) })
}

type binary = func(x, y starlark.Value) (starlark.Value, error)

func ofTwo(name string, f binary) *starlark.Builtin {
	return positional(name, 2, func(args starlark.Tuple) (starlark.Value, error) { return f(args[0], args[1]) })
}

func notFinite(name string, at starlark.Value) error {
	return fmt.Errorf("%s is not a finite number at %v", name, at)
}

// fold returns sum or prod, which count a boolean as 0 or 1, as Python's do.
func (m *meter) fold(name string, op syntax.Token, start int) *starlark.Builtin {
	return starlark.NewBuiltin(name, func(
		_ *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple,
	) (starlark.Value, error) {
		var items starlark.Iterable
		var total starlark.Value = starlark.MakeInt(start)
		if err := starlark.UnpackArgs(name, args, named, "items", &items, "start?", &total); err != nil {
			return nil, err
		}
		if err := m.charge(2 * lengthOf(items)); err != nil {
			return nil, err
		}
		for item := range starlark.Elements(items) {
			var err error
			if total, err = m.arithmetic(op, counted(total), counted(item)); err != nil {
				return nil, err
			}
		}
		return total, nil
	})
}

func counted(v starlark.Value) starlark.Value {
	switch v {
	case starlark.True:
		return starlark.MakeInt(1)
	case starlark.False:
		return starlark.MakeInt(0)
	}
	return v
}

// noted lets the trace of a residue follow a power.
func (m *meter) noted(power binary) binary {
	return func(x, y starlark.Value) (starlark.Value, error) {
		result, err := power(x, y)
		if m.rounding != nil && err == nil {
			m.rounding.note(syntax.STARSTAR, x, y, result, m.line)
		}
		return result, err
	}
}

// pow is x ** y. It is exact for two ints, unless the exponent is negative.
func pow(x, y starlark.Value) (starlark.Value, error) {
	approximate, err := floatPow(x, y)
	_, wholeBase := x.(starlark.Int)
	exponent, wholeExponent := y.(starlark.Int)
	if err != nil || !wholeBase || !wholeExponent || exponent.Sign() < 0 || exponent.Float() > 1<<53 {
		return approximate, err
	}
	var power starlark.Value = starlark.MakeInt(1)
	for n := uint64(exponent.Float()); n > 0 && err == nil; n /= 2 {
		if n%2 == 1 {
			power, err = checkBits(starlark.Binary(syntax.STAR, power, x))
		}
		if n > 1 && err == nil {
			x, err = checkBits(starlark.Binary(syntax.STAR, x, x))
		}
	}
	return power, err
}

func floatPow(x, y starlark.Value) (starlark.Value, error) {
	base, err := number("the base of pow", x)
	if err != nil {
		return nil, err
	}
	exponent, err := number("the exponent of pow", y)
	if err != nil {
		return nil, err
	}
	power, ok := arith.Pow(base, exponent)
	if !ok {
		return nil, notFinite("pow", x)
	}
	return starlark.Float(power), nil
}

// round rounds half to even. It returns an int, unless it is given a float and the digits to keep.
func (m *meter) round(
	_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple,
) (starlark.Value, error) {
	var arg starlark.Value
	var places starlark.Value = starlark.None
	if err := starlark.UnpackArgs(b.Name(), args, named, "number", &arg, "ndigits?", &places); err != nil {
		return nil, err
	}
	whole, isWhole := arg.(starlark.Int)
	x, isFloat := arg.(starlark.Float)
	switch {
	case isWhole && places == starlark.None:
		return whole, nil
	case places == starlark.None || !isWhole && !isFloat:
		x, err := number("the argument of round", arg)
		if err != nil {
			return nil, err
		}
		return starlark.NumberToInt(starlark.Float(math.RoundToEven(x)))
	}
	digits, err := starlark.AsInt32(places)
	if err != nil {
		return nil, fmt.Errorf("round: for ndigits, %w", err)
	}
	const stepsToRound = 16
	if err := m.charge(stepsToRound + min(max(digits, -digits), maxBits)); err != nil {
		return nil, err
	}
	switch {
	case isWhole && digits >= 0:
		return whole, nil
	case isWhole:
		rounded := arith.RoundToTens(new(big.Rat).SetInt(whole.BigInt()), int64(min(-digits, maxBits)))
		return checkBits(starlark.MakeBigInt(rounded), nil)
	}
	rounded, ok := arith.Round(float64(x), int64(digits))
	if !ok {
		return nil, notFinite("round", arg)
	}
	return starlark.Float(rounded), nil
}

func divmod(x, y starlark.Value) (starlark.Value, error) {
	dividend, wholeDividend := x.(starlark.Int)
	if divisor, ok := y.(starlark.Int); ok && wholeDividend && divisor.Sign() != 0 {
		return starlark.Tuple{dividend.Div(divisor), dividend.Mod(divisor)}, nil
	}
	a, err := number("the first argument of divmod", x)
	if err != nil {
		return nil, err
	}
	b, err := number("the second argument of divmod", y)
	if err != nil {
		return nil, err
	}
	quotient, remainder, ok := arith.DivMod(a, b)
	if !ok {
		return nil, fmt.Errorf("divmod: division of %v by zero", x)
	}
	return starlark.Tuple{starlark.Float(quotient), starlark.Float(remainder)}, nil
}
