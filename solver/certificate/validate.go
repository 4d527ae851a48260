package certificate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// The limits on a certificate. They bound the time and memory of a check, and
// allow every band that the solver may use.
const (
	MaxBytes  = 16 << 20      // of its JSON
	MaxRows   = 1 << 20       // and of the entries in a vector
	MaxStates = 1_000_000_000 // in all its rows
)

// With these, and a and h below 2²¹, no value of a check reaches 2⁶¹.
const (
	maxEntry = 1 << 60
	// The edges that wait for a tie pay up to 1/(2−4α) for each block of a lead.
	maxAlphaForTies = 0.5 - 0x1p-41
)

// Validate reports the first way in which a certificate is malformed or too
// large. It does not say whether the certificate holds.
func (c Certificate) Validate() error {
	if err := cmp.Or(
		checkFormat(c.Format),
		oneOf("tie_breaking", c.TieBreaking, FirstSeen, Uniform),
		oneOf("side", c.Side, Lower, Upper),
		oneOf("method", c.Method, Honest, SM1, Ceiling, Adopt, Override, CashOut, OverPay),
	); err != nil {
		return err
	}
	switch {
	case !(0 <= c.Alpha && c.Alpha < 0.5):
		return fmt.Errorf("alpha = %v is not in [0, 0.5)", c.Alpha)
	case !(0 <= c.Gamma && c.Gamma <= 1):
		return fmt.Errorf("gamma = %v is not in [0, 1]", c.Gamma)
	case c.TieBreaking == Uniform && c.Gamma != 0.5:
		return fmt.Errorf("gamma = %v is not 0.5, as it must be under uniform tie breaking", c.Gamma)
	case !(0 <= c.Rho && c.Rho <= 1):
		return fmt.Errorf("rho = %v is not in [0, 1]", c.Rho)
	case c.Method.isClosedForm():
		return nil
	case (c.Method == CashOut || c.Method == OverPay) && c.Alpha > maxAlphaForTies:
		return fmt.Errorf("alpha = %v is above the limit of ½ − 2⁻⁴¹ for the method %s", c.Alpha, c.Method)
	}
	if err := checkRows(c.Rows); err != nil {
		return err
	}
	leads := c.Rows[0].To
	err := cmp.Or(checkVector("overridden", c.Overridden, leads), checkVector("race_won", c.RaceWon, leads))
	if err != nil {
		return err
	}
	if c.Overridden[0] != 0 {
		return fmt.Errorf("overridden[0] = %v is not 0, the value of a fresh start", c.Overridden[0])
	}
	return nil
}

func checkFormat(format int) error {
	switch {
	case format > Format:
		return fmt.Errorf("format = %d is newer than this checker, which reads format %d", format, Format)
	case format < Format:
		return fmt.Errorf("format = %d is not %d", format, Format)
	}
	return nil
}

func oneOf[Name ~string](key string, name Name, known ...Name) error {
	if !slices.Contains(known, name) {
		return fmt.Errorf("%s = %.40q is not one of %q", key, name, known)
	}
	return nil
}

func checkRows(rows []Row) error {
	if len(rows) == 0 {
		return errors.New("rows is missing or empty, and only a closed form needs none")
	}
	leads := rows[0].To
	if len(rows) > MaxRows || leads > MaxRows {
		return fmt.Errorf("%d rows and %d leads are more than the limit of %d each", len(rows), leads, MaxRows)
	}
	states := 0
	for h, row := range rows {
		if row.From < 0 || row.From >= row.To {
			return fmt.Errorf("rows[%d] = [%d, %d] does not have 0 ≤ from < to", h, row.From, row.To)
		}
		if row.To-h > leads {
			return fmt.Errorf("rows[%d] reaches a lead of %d, which has no entry: rows[0] ends at %d",
				h, row.To-h-1, leads)
		}
		if states += row.To - row.From; states > MaxStates {
			return fmt.Errorf("the rows have more states than the limit of %d", MaxStates)
		}
	}
	return nil
}

func checkVector(key string, vector []float64, leads int) error {
	if len(vector) != leads {
		return fmt.Errorf("%s has %d entries, but rows[0] has %d leads", key, len(vector), leads)
	}
	for k, x := range vector {
		if !(-maxEntry <= x && x <= maxEntry) {
			return fmt.Errorf("%s[%d] = %v is beyond the limit of ±2⁶⁰", key, k, x)
		}
	}
	return nil
}
