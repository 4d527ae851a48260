package render

import (
	"math"
	"strconv"
)

// Wait says how long lies between events that come at a rate for each block interval
// of so many seconds, as "6.0 hours". It is "for ever" at a rate of 0.
func Wait(rate, blockInterval float64) string {
	const minute, hour, day, year = 60, 3600, 86400, 365.25 * 86400
	seconds := blockInterval / rate
	switch {
	case !(rate > 0) || math.IsInf(seconds, 0):
		return "for ever"
	case seconds < 2*minute:
		return twoDigits(seconds) + " seconds"
	case seconds < 2*hour:
		return twoDigits(seconds/minute) + " minutes"
	case seconds < 2*day:
		return twoDigits(seconds/hour) + " hours"
	case seconds < 2*year:
		return twoDigits(seconds/day) + " days"
	}
	return twoDigits(seconds/year) + " years"
}

// Once is [Wait] in a phrase: "once in 6.0 hours", or "never".
func Once(rate, blockInterval float64) string {
	if !(rate > 0) {
		return "never"
	}
	return "once in " + Wait(rate, blockInterval)
}

// twoDigits keeps the whole part of a number that has up to five.
func twoDigits(x float64) string {
	switch {
	case x < 1 || x >= 99_999.5:
		return strconv.FormatFloat(x, 'g', 2, 64)
	case x < 9.95:
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', 0, 64)
}
