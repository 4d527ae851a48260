package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// leastDigits is the fewest significant digits that a small number is shown with.
const leastDigits = 3

// downDigits and upDigits are [Down] and [Up], with the digits of a small number as in [Digits].
func downDigits(x float64, decimals int) Cell { return withDigits(Down, x, decimals) }
func upDigits(x float64, decimals int) Cell   { return withDigits(Up, x, decimals) }

// Digits is [Fixed], but a number that so many decimals would all but hide keeps three digits and an exponent.
func Digits(x float64, decimals int) Cell {
	if !hidden(x, decimals) {
		return Fixed(x, decimals)
	}
	return number(strconv.FormatFloat(x, 'e', leastDigits-1, 64))
}

func hidden(x float64, decimals int) bool {
	return x != 0 && math.Abs(x) < math.Pow10(leastDigits-1-decimals)
}

func withDigits(round func(float64, int) Cell, x float64, decimals int) Cell {
	if !hidden(x, decimals) {
		return round(x, decimals)
	}
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	rounded, _ := strconv.ParseFloat(round(x, leastDigits-1-power).Text, 64)
	return number(strconv.FormatFloat(rounded, 'e', leastDigits-1, 64))
}

const (
	secondsInAYear = 365.25 * 86400
	never          = "never"
)

// timeUnits are in order of size. Each serves from twice its length, so that no time is "1.0 hours".
var timeUnits = []struct {
	name    string
	seconds float64
}{
	{"seconds", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86400}, {"years", secondsInAYear},
	{"million years", 1e6 * secondsInAYear}, {"billion years", 1e9 * secondsInAYear},
}

// Wait says in words the mean time between events that happen at a rate for each block interval, which is in
// seconds: "6.0 hours", or "never" for a rate of 0.
func Wait(rate, blockInterval float64) string {
	seconds := blockInterval / rate
	if rate <= 0 || math.IsInf(seconds, 0) {
		return never
	}
	if years := seconds / secondsInAYear; years >= 1e12 {
		return fmt.Sprintf("%.1e years", years)
	}
	unit := timeUnits[0]
	for _, larger := range timeUnits[1:] {
		if seconds >= 2*larger.seconds {
			unit = larger
		}
	}
	return roughly(seconds/unit.seconds) + " " + unit.name
}

// Once is [Wait] in a phrase: "once in 6.0 hours", or "never".
func Once(rate, blockInterval float64) string {
	wait := Wait(rate, blockInterval)
	if wait == never {
		return wait
	}
	return "once in " + wait
}

// roughly writes two significant digits, with commas between thousands.
func roughly(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64)
	switch {
	case x < 1:
		return strconv.FormatFloat(x, 'g', 2, 64)
	case x < 10:
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	text := strconv.FormatFloat(x, 'f', 0, 64)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}
