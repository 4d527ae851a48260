package protocol

import "slices"

// A knownStrategy of the built-in protocols looks only at the lengths of the two branches.
type knownStrategy func(a, h int16, offered []action) action

type knownStrategies map[string]knownStrategy

// honestOrSM1 suits a protocol whose actions are those of Table 1.
var honestOrSM1 = knownStrategies{honestName: mineHonestly, "sm1": sm1}

// mineHonestly publishes each block at once, and adopts each of the others'.
func mineHonestly(a, h int16, offered []action) action {
	switch {
	case a > h:
		return leastWin(offered)
	case h > 0:
		return adopt
	}
	return wait
}

// sm1 is Eyal and Sirer's attack. At the truncation it ends the fork.
func sm1(a, h int16, offered []action) action {
	switch {
	case h > a:
		return adopt
	case a == 1 && h == 1 && slices.Contains(offered, match):
		return match
	case a == h+1 && h > 0:
		return leastWin(offered)
	case slices.Contains(offered, wait):
		return wait
	case a > h:
		return leastWin(offered)
	}
	return adopt
}

// leastWin returns the action that takes over the public chain with the fewest blocks.
// That is the first override, or the last publication: those before it do not win.
func leastWin(offered []action) action {
	win := override
	for _, a := range offered {
		switch a.verb {
		case overriding, overridingBy:
			return a
		case publishing:
			win = a
		}
	}
	return win
}
