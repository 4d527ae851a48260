package exhibits

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// csvColumns returns the header of a table's CSV, and each column by its key.
func (s study) csvColumns(i int) (string, map[string][]string) {
	var text strings.Builder
	s.must(s.table(i).CSV(&text))
	records, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	s.must(err)
	columns := make(map[string][]string)
	for i, key := range records[0] {
		columns[key] = each(records[1:], func(record []string) string { return record[i] })
	}
	return strings.Join(records[0], ","), columns
}

func TestAnAttackTableHasAColumnForEachParameterThatVaries(t *testing.T) {
	s := newStudy(t, ruleBlock+"alpha = 0.1\nobjective = 'disruption'\nset = { k = [1, 2], value = [0, 0.5] }")
	s.attacks(func(r *results.AttackRow) { r.Optimum = 3.9517e-16 })
	header, columns := s.csvColumns(0)
	const released = "protocol,parameters,truncation,objective,confirmations,value," +
		"alpha,honest,lower,upper,truncation_gain,"
	if header != released+"per,optimum,point,sweep,reorg_rate_least,reorg_rate_most,set_k,set_value" {
		t.Errorf("the header is %s", header)
	}
	for key, want := range map[string][]string{
		"set_k": {"1", "1", "2", "2"}, "set_value": {"0.0", "0.5", "0.0", "0.5"},
		"protocol": slices.Repeat([]string{"fee+10.star"}, 4), "per": slices.Repeat([]string{"rewards"}, 4),
		"lower": slices.Repeat([]string{"3.95e-16"}, 4), "upper": slices.Repeat([]string{"3.96e-16"}, 4),
	} {
		if !slices.Equal(columns[key], want) {
			t.Errorf("%s is %q, want %q", key, columns[key], want)
		}
	}
}

func TestTheScoreboardExplainsItsBlanksAndMarks(t *testing.T) {
	s := newStudy(t, "[[table]]\nkind = 'scoreboard'\nblock_interval = 120\n"+
		"protocols = ['bitcoin', 'ethereum', 'fruitchains', 'share-or-perish', 'fee+10.star']")
	s.attacks(func(r *results.AttackRow) {
		r.Optimum = map[protocol.Objective]float64{protocol.Disruption: 5.58e-3, protocol.Censorship: 0.25}[r.Objective]
		r.TruncationGain = new(1e-6)
		switch {
		case r.Objective == protocol.Revenue:
			r.Optimum = 0.4
		case r.Protocol == "ethereum":
			r.TruncationGain = new(r.Optimum / 4)
		case r.Protocol == "fruitchains" && r.Objective == protocol.Disruption:
			r.Optimum = 0
		}
	})
	s.thresholds(func(r *results.AttackThresholdRow) {
		if r.Protocol == "fruitchains" {
			r.Outcome, r.Lower = protocol.Fades, 1/float64(*r.Truncation)
		}
	})
	sheet, err := s.table(0).Sheet()
	s.must(err)
	var got []string
	for _, row := range sheet.Rows {
		got = append(got, row[0].Text+"|"+row[1].Text+"|"+row[2].Text+"|"+row[3].Text+"|"+row[4].Text)
	}
	want := []string{
		"bitcoin|25.0%|40.0%|25.0%|6.0 hours",
		"ethereum †|25.0%|40.0%||6.0 hours ‡",
		"fruitchains †|fades ‡|40.0%|25.0%|",
		"share-or-perish †||||6.0 hours",
		"fee+10.star|25.0%|40.0%||",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	notes := sheet.Note + strings.Join(sheet.Footnotes, "\n")
	for _, text := range []string{
		"α = 1/3, γ = 0", "120 s", "Blank for ethereum (censorship): ", "share-or-perish (threshold, revenue",
		"fee+10.star (censorship, time between reorganisations): its rule gives its outcomes no time.",
		"is proven to undo 11 blocks", "ethereum, rate of reorganisations +25%",
		"fruitchains, threshold −20%", "† ethereum: ",
	} {
		if !strings.Contains(notes, text) {
			t.Errorf("the notes lack %q:\n%s", text, notes)
		}
	}
	if _, columns := s.csvColumns(0); columns["protocol"][0] != "bitcoin" || columns["reorg_rate"][0] != "0.00558" {
		t.Errorf("got %v", columns)
	}
}

func TestARevenueTableCutsAsThePaperDoes(t *testing.T) {
	s := newStudy(t, "[[sweep]]\nalpha = 0.4\ngamma = 0")
	var r results.RevenueRow
	r.Sweep, r.Alpha, r.Truncation, r.Epsilon = "sweep", 0.4, 75, 1e-5
	r.SM1, r.Revenue, r.UpperBound = 0.123459, 0.234569, 0.345671
	store(s, results.RevenueData, []results.RevenueRow{r})
	sheet, err := s.table(0).Sheet()
	s.must(err)
	text := string(sheet.Markdown())
	for _, want := range []string{
		"\n| α | SM1 | ε-OPT | Upper bound |", "\n| 0.4 | 0.12345 | 0.23456 | 0.34568 |", "γ = 0, T = 75, ε = 1e-5.",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestAScoreboardKeepsABlankColumn(t *testing.T) {
	s := newStudy(t, "[[table]]\nkind = 'scoreboard'\nprotocols = 'fee+10.star'")
	sheet, err := s.table(0).Sheet()
	s.must(err)
	if len(sheet.Headings) != 5 || sheet.Headings[3] != "Censorship" || sheet.Rows[0][3].Text != "" {
		t.Errorf("got %v over %v", sheet.Headings, sheet.Rows)
	}
}
