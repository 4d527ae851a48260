package rulefile

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/starlarkstruct"
	"go.starlark.net/syntax"

	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/arith"
)

// mathModule is the type of math. Starlark's own module gives other last bits on other processors.
type mathModule struct{ *starlarkstruct.Module }

func (m *meter) math() *mathModule {
	return &mathModule{&starlarkstruct.Module{Name: "math", Members: starlark.StringDict{
		"inf":       starlark.Float(math.Inf(1)),
		"e":         starlark.Float(math.E),
		"floor":     toWhole("floor", math.Floor),
		"ceil":      toWhole("ceil", math.Ceil),
		"sqrt":      toFloat("sqrt", arith.Sqrt),
		"exp":       toFloat("exp", arith.Exp),
		"log":       starlark.NewBuiltin("log", log),
		"log2":      toFloat("log2", logTo(2)),
		"log10":     toFloat("log10", logTo(10)),
		"pow":       ofTwo("pow", m.noted(floatPow)),
		"prod":      m.fold("prod", syntax.STAR, 1),
		"comb":      ofTwo("comb", m.comb),
		"factorial": ofOne("factorial", m.factorial),
	}}}
}

// Attr lists what there is, where the library would suggest the nearest spelling: that is another function.
func (m *mathModule) Attr(name string) (starlark.Value, error) {
	if v := m.Members[name]; v != nil {
		return v, nil
	}
	return nil, fmt.Errorf("there is no math.%s: math has only %s", name, strings.Join(m.AttrNames(), ", "))
}

func toWhole(name string, f func(float64) float64) *starlark.Builtin {
	return ofOne(name, func(arg starlark.Value) (starlark.Value, error) {
		x, err := number("the argument of "+name, arg)
		if err != nil {
			return nil, err
		}
		return starlark.NumberToInt(starlark.Float(f(x)))
	})
}

func toFloat(name string, f func(float64) (float64, bool)) *starlark.Builtin {
	return ofOne(name, func(arg starlark.Value) (starlark.Value, error) {
		x, err := number("the argument of "+name, arg)
		if err != nil {
			return nil, err
		}
		y, ok := f(x)
		if !ok {
			return nil, notFinite(name, arg)
		}
		return starlark.Float(y), nil
	})
}

func log(
	thread *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple,
) (starlark.Value, error) {
	var x, given starlark.Value
	if err := starlark.UnpackPositionalArgs(b.Name(), args, named, 1, &x, &given); err != nil {
		return nil, err
	}
	f := arith.Log
	if given != nil {
		base, err := number("the base of log", given)
		if err != nil {
			return nil, err
		}
		if base <= 0 || base == 1 {
			return nil, fmt.Errorf("the base of log is %v, where it must be above 0 and not 1", given)
		}
		f = logTo(base)
	}
	return toFloat(b.Name(), f).CallInternal(thread, args[:1], nil)
}

// logTo returns the logarithm to a base. That of a whole power of the base is whole, so that int and ceil of it are
// not one off.
func logTo(base float64) func(float64) (float64, bool) {
	unit, _ := arith.Log(base)
	return func(x float64) (float64, bool) {
		natural, ok := arith.Log(x)
		y := natural / unit
		whole := math.Round(y)
		// The rounding error of a power grows with its exponent.
		if power, _ := arith.Pow(base, whole); math.Abs(power/x-1) <= math.Abs(whole)*0x1p-55 {
			return whole, ok
		}
		return y, ok
	}
}

func (m *meter) comb(x, y starlark.Value) (starlark.Value, error) {
	n, err := count("the first argument of comb", x)
	if err != nil {
		return nil, err
	}
	k, err := count("the second argument of comb", y)
	if err != nil {
		return nil, err
	}
	if ways, ok := arith.Comb(n, k); ok {
		return starlark.MakeInt64(ways), nil
	}
	k = min(k, n-k)
	ways := big.NewInt(1)
	for i := int64(1); i <= k && ways.BitLen() <= maxBits; i++ {
		ways.Mul(ways, big.NewInt(n-k+i)).Quo(ways, big.NewInt(i))
	}
	return checkBits(starlark.MakeBigInt(ways), m.charge(ways.BitLen()))
}

func (m *meter) factorial(x starlark.Value) (starlark.Value, error) {
	n, err := count("the argument of factorial", x)
	if err != nil {
		return nil, err
	}
	if product, ok := arith.Factorial(n); ok {
		return starlark.MakeInt64(product), nil
	}
	if n > maxBits {
		return nil, errLongInt
	}
	return checkBits(starlark.MakeBigInt(new(big.Int).MulRange(1, n)), m.charge(2*int(n)))
}

// count reads an int that is not negative.
func count(name string, v starlark.Value) (int64, error) {
	if whole, ok := v.(starlark.Int); ok {
		if n, fits := whole.Int64(); fits && n >= 0 {
			return n, nil
		}
	}
	return 0, fmt.Errorf("%s is %s, where it must be a whole number, an int from 0 to 2^63 - 1", name, show(v))
}
