package certificate_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/selfish-mining/selfish/solver/certificate"
)

const small = `{"format":1,"alpha":0.25,"gamma":0,"tie_breaking":"first-seen","side":"lower","rho":0,` +
	`"method":"cash-out","rows":[[0,2],[0,3]],"overridden":[0,0],"race_won":[0,0]}`

// malformed holds an edit to small, and the message that it gets.
var malformed = [][3]string{
	{`{`, `[{`, "not one JSON object"},
	{`]}`, `]}{}`, "not one JSON object"},
	{small, `[]`, "not an object"},
	{`"format":1`, `"format":2,"alpha_new":1`, "format = 2 is newer"},
	{`"format":1`, `"format":0`, "format = 0 is not 1"},
	{`"rho":0,`, ``, `"rho" is missing`},
	{`"rho":0`, `"Rho":0`, `"rho" is missing`},
	{`"rho":0`, `"rho":1,"rho":0`, `"rho" is given twice`},
	{`"rho":0`, `"rho":0,"RHO":1`, `"RHO" is not known`},
	{`"rho":0`, `"rho":null`, "rho is not a number"},
	{`"rho":0`, `"rho":"0"`, "rho is not a number"},
	{`"rho":0`, `"rho":1e999`, "rho is not a number"},
	{`"rho":0`, `"rho":-1e-9`, "rho = -1e-09 is not in [0, 1]"},
	{`"rho":0`, `"rho":1.5`, "rho = 1.5 is not in [0, 1]"},
	{`0.25`, `0.5`, "alpha = 0.5 is not in [0, 0.5)"},
	{`0.25`, `0.4999999999999`, "above the limit"},
	{`"gamma":0`, `"gamma":2`, "gamma = 2 is not in [0, 1]"},
	{`first-seen`, `uniform`, "gamma = 0 is not 0.5"},
	{`first-seen`, `coin`, `tie_breaking = "coin" is not one of`},
	{`lower`, `both`, `side = "both" is not one of`},
	{`cash-out`, `trust`, `method = "trust" is not one of`},
	{`[[0,2],[0,3]]`, `[]`, "rows is missing or empty"},
	{`[0,3]`, `[0,3,4]`, "rows is not a list of pairs"},
	{`[0,3]`, `[0,2.5]`, "rows is not a list of pairs"},
	{`[0,3]`, `[-1,3]`, "rows[1] = [-1, 3] does not have"},
	{`[0,3]`, `[3,3]`, "rows[1] = [3, 3] does not have"},
	{`[0,3]`, `[0,4]`, "rows[1] reaches a lead of 2, which has no entry"},
	{`[0,3]`, `[0,9223372036854775807]`, "has no entry"},
	{`[0,2]`, `[0,2000000]`, "more than the limit of 1048576"},
	{`"overridden":[0,0]`, `"overridden":[0]`, "overridden has 1 entries"},
	{`"overridden":[0,0]`, `"overridden":[-1e-30,0]`, "overridden[0] = -1e-30 is not 0"},
	{`"race_won":[0,0]`, `"race_won":[0,null]`, "race_won is not a list of numbers"},
	{`"race_won":[0,0]`, `"race_won":[0,1e19]`, "race_won[1] = 1e+19 is beyond the limit"},
	{`[[0,2],[0,3]]`, "[" + strings.Repeat("[0,100000],", 10_000) + "[0,1]]",
		"more states than the limit of 1000000000"},
	{`{`, "{" + strings.Repeat(" ", certificate.MaxBytes), "longer than the limit of 16 MiB"},
}

func TestMalformedCertificatesAreRefused(t *testing.T) {
	if err := must(certificate.Parse([]byte(small))).Check(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, edit := range malformed {
		_, err := certificate.Parse([]byte(strings.Replace(small, edit[0], edit[1], 1)))
		if !strings.Contains(fmt.Sprint(err), edit[2]) || errors.Is(err, certificate.ErrDoesNotHold) {
			t.Errorf("%.40s: got %v, want %s", edit[1], err, edit[2])
		}
	}
}

// FuzzParse holds whatever parses to a round trip, and whatever is proven to
// what is known of every game: honest mining earns α, and none beats α/(1−α).
func FuzzParse(f *testing.F) {
	f.Add([]byte(small))
	f.Add([]byte(`{"format":1,"alpha":0.3,"gamma":0.5,"tie_breaking":"uniform","side":"upper","rho":0.5,` +
		`"method":"ceiling"}`))
	f.Add([]byte(`{"format":1,"alpha":0.3,"gamma":1,"tie_breaking":"first-seen","side":"upper","rho":1,` +
		`"method":"over-pay","rows":[[0,1]],"overridden":[0],"race_won":[0]}`))
	for _, edit := range malformed[:len(malformed)-2] {
		f.Add([]byte(strings.Replace(small, edit[0], edit[1], 1)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := certificate.Parse(text)
		if err != nil {
			return
		}
		if diff := cmp.Diff(c, must(certificate.Parse(must(json.Marshal(c)))), cmpopts.EquateEmpty()); diff != "" {
			t.Error(diff)
		}
		untruncated := c.Method != certificate.Adopt && c.Method != certificate.Override
		switch err := c.Check(t.Context()); {
		case errors.Is(err, certificate.ErrDoesNotHold):
		case err != nil:
			t.Error(err)
		case c.Side == certificate.Lower && c.Rho > c.Alpha/(1-c.Alpha)+1e-15,
			c.Side == certificate.Upper && untruncated && c.Rho < c.Alpha:
			t.Errorf("proved that %s", c.Claim())
		}
	})
}
