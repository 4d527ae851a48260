package manifests

// This file reads what the paper published: its claims, its Table 2 and its policies.

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/solver"
)

// A Paper is what the paper published. No result depends on it.
type Paper struct {
	Table2   RevenueColumns               `toml:"table_2"`
	Claims   []Claim                      `toml:"claim"`
	Policies map[PaperTable][]solver.Move `toml:"-"`
}

// A PaperTable names a table of the paper, as "Table 3", or a place in another paper.
type PaperTable string

// RevenueColumns is the paper's Table 2.
type RevenueColumns struct {
	Gamma      float64      `toml:"gamma"`
	Truncation int          `toml:"truncation"`
	Epsilon    float64      `toml:"epsilon"`
	Rows       []RevenueRow `toml:"-"`
}

// A RevenueRow is a row of Table 2.
type RevenueRow struct{ Alpha, SM1, Optimal, UpperBound Printed }

// Printed is a number as the paper prints it.
type Printed string

// Float returns the number's value, or 0 if it is empty.
func (p Printed) Float() float64 {
	n, err := param.Value.Parse(string(p))
	if err != nil {
		return 0
	}
	return n.Float()
}

// A ClaimID names a claim. That of a cell of Table 2 is its column's, a slash and α.
type ClaimID string

// Column returns the ID without its α.
func (id ClaimID) Column() ClaimID {
	column, _, _ := strings.Cut(string(id), "/")
	return ClaimID(column)
}

// A Claim is a statement of the paper that can be checked.
type Claim struct {
	ID        ClaimID `toml:"id"`
	Where     string  `toml:"where"`
	Statement string  `toml:"statement"`

	// The parameters and the number that the statement names, if it does.
	Alpha       Printed            `toml:"alpha"`
	Gamma       float64            `toml:"gamma"`
	TieBreaking solver.TieBreaking `toml:"tie_breaking"`
	Value       Printed            `toml:"value"`
	Table       PaperTable         `toml:"table"`
	Tolerance   float64            `toml:"tolerance"`

	// EachRow makes it one claim for each row of Table 2.
	EachRow bool `toml:"each_row"`
}

// Published returns what the paper published.
func Published() (*Paper, error) {
	all, err := published()
	if err != nil {
		return nil, err
	}
	return &all.Paper, nil
}

// edition numbers the set of claims, and the ways in which they are judged.
const edition = 2

// A publication is the paper, and the history of our claims about it.
type publication struct {
	Paper
	// Added has the edition of each claim that the first did not have, and
	// Revised that of each whose verdict on the same rows may have changed.
	Added   map[ClaimID]int `toml:"added"`
	Revised map[ClaimID]int `toml:"revised"`
}

func published() (*publication, error) {
	p := &publication{Paper: Paper{Policies: make(map[PaperTable][]solver.Move)}}
	err := toml.NewDecoder(bytes.NewReader(embedded("published/claims.toml"))).DisallowUnknownFields().Decode(p)
	revenues, err2 := records("published/table-2.csv")
	actions, err3 := records("published/policies.csv")
	if err = errors.Join(err, err2, err3); err != nil {
		return nil, fmt.Errorf("the published values: %w", err)
	}
	for _, r := range revenues {
		p.Table2.Rows = append(p.Table2.Rows, RevenueRow{Printed(r[0]), Printed(r[1]), Printed(r[2]), Printed(r[3])})
	}
	for _, r := range actions {
		var m solver.Move
		m.A, err = strconv.Atoi(r[1])
		m.H, err2 = strconv.Atoi(r[2])
		err = errors.Join(err, err2, m.Fork.UnmarshalText([]byte(r[3])), m.Action.UnmarshalText([]byte(r[4])))
		if err != nil {
			return nil, fmt.Errorf("the published action %v: %w", r, err)
		}
		table := PaperTable("Table " + r[0])
		p.Policies[table] = append(p.Policies[table], m)
	}
	p.expandRows()
	return p, nil
}

func (p *Paper) expandRows() {
	var claims []Claim
	for _, c := range p.Claims {
		if !c.EachRow {
			claims = append(claims, c)
			continue
		}
		for _, row := range p.Table2.Rows {
			cell := c
			cell.ID, cell.Alpha = c.ID+"/"+ClaimID(row.Alpha), row.Alpha
			cell.Statement += " at α = " + string(row.Alpha)
			claims = append(claims, cell)
		}
	}
	p.Claims = claims
}

// records returns the rows of an embedded CSV file, less its header.
func records(path string) ([][]string, error) {
	r := csv.NewReader(bytes.NewReader(embedded(path)))
	r.Comment = '#'
	rows, err := r.ReadAll()
	return rows[min(1, len(rows)):], err
}
