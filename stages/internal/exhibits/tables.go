package exhibits

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/selfish-mining/selfish/internal/spreadsheet"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// tableKinds builds each kind of table that manifests describes.
var tableKinds = map[manifests.TableKind]func(pipeline.Files, manifests.Table) (render.Table, error){
	manifests.ModelTable:       modelTable,
	manifests.RevenueTable:     revenueTable,
	manifests.PolicyTable:      policyTable,
	manifests.ThresholdTable:   thresholdTable,
	manifests.EnclosureTable:   enclosureTable,
	manifests.DelayTable:       delayTable,
	manifests.DoubleSpendTable: doubleSpendTable,

	manifests.AttackTable:          attackTable,
	manifests.AttackThresholdTable: attackThresholdTable,
	manifests.PublishedTable:       publishedTable,
}

func tablePath(t manifests.Table, extension string) string {
	return "tables/" + t.Name + "." + extension
}

func tablePaths(t manifests.Table) []string {
	return []string{tablePath(t, "tex"), tablePath(t, "md"), tablePath(t, "csv")}
}

// buildTable returns a table with all its columns, and with those that people are shown.
func buildTable(m *manifests.Manifest, files pipeline.Files, t manifests.Table) (whole, shown render.Table, err error) {
	built, err := tableKinds[t.Kind](files, t)
	if err != nil {
		return built, built, fmt.Errorf("%s: %w", t.Name, err)
	}
	if built.Name, built.Title = t.Name, t.Title; t.BeyondPaper {
		built.Note = beyondPaper + " " + built.Note
	}
	if shown = built; m.Claims != nil && built.Columns[0] == blockName {
		// The paper's blocks are named after its exhibits, which tells a reader nothing.
		shown.Columns, shown.Rows = built.Columns[1:], cells(built.Rows, func(row []render.Cell) []render.Cell { return row[min(1, len(row)):] })
	}
	return built, shown, nil
}

// Tables is the stage that writes the tables.
func Tables(m *manifests.Manifest) pipeline.Stage {
	stage := pipeline.Stage{Name: "tables"}
	for _, t := range m.Tables {
		stage.Writes = append(stage.Writes, tablePaths(t)...)
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		for _, t := range m.Tables {
			whole, shown, err := buildTable(m, env, t)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			// Each of the two reads every row.
			var both errgroup.Group
			both.Go(func() error { return env.Write(tablePath(t, "csv"), whole.CSV) })
			sheet, err := shown.Sheet()
			if err = cmp.Or(both.Wait(), err); err != nil {
				return err
			}
			if err := errors.Join(env.WriteBytes(tablePath(t, "tex"), sheet.LaTeX()), env.WriteBytes(tablePath(t, "md"), sheet.Markdown())); err != nil {
				return err
			}
		}
		return nil
	}
	return stage
}

// cells turns rows of data into rows of a table.
func cells[Row any](rows iter.Seq2[Row, error], of func(Row) []render.Cell) iter.Seq2[[]render.Cell, error] {
	return func(yield func([]render.Cell, error) bool) {
		for row, err := range rows {
			if !yield(of(row), err) {
				return
			}
		}
	}
}

// optional shows a parameter that may be null.
func optional[T int | float64](x *T) render.Cell {
	if x == nil {
		return render.Cell{}
	}
	return render.Exact(*x)
}

func column(key, heading string) render.Column { return render.Column{Key: key, Heading: heading} }

func parameter(key, heading string) render.Column {
	return render.Column{Key: key, Heading: heading, Parameter: true}
}

var blockName = parameter("sweep", "series")

// withNetwork puts the columns of a block and a network before the others.
func withNetwork(columns ...render.Column) []render.Column {
	return append([]render.Column{blockName, parameter("tie_breaking", "tie breaking"), parameter("gamma", "γ")}, columns...)
}

func networkCells(n results.Network, b results.Block, others ...render.Cell) []render.Cell {
	return append([]render.Cell{render.Text(b.Sweep), render.Text(n.TieBreaking.String()), render.Exact(n.Gamma)}, others...)
}

func revenueTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	// The paper cuts its bound where we must round up, so the digits that the two share need room.
	boundDecimals := results.PaperDecimals
	if t.Published != "" {
		boundDecimals += 2
	}
	return render.Table{
		Note: "Revenues are cut to five decimals, and the bound is rounded up.",
		Columns: withNetwork(parameter("truncation", "T"), parameter("epsilon", "ε"),
			column("alpha", "α"), column("sm1", "SM1"), column("revenue", "ε-OPT"), column("upper_bound", "Upper bound")),
		Rows: cells(results.From(results.RevenueData, files, t.From), func(r results.RevenueRow) []render.Cell {
			return networkCells(r.Network, r.Block, render.Exact(r.Truncation), render.Exact(r.Epsilon), render.Exact(r.Alpha),
				render.Down(r.SM1, results.PaperDecimals), render.Down(r.Revenue, results.PaperDecimals), render.Up(r.UpperBound, boundDecimals))
		}),
	}, nil
}

// boundDecimals shows an enclosure 1e-9 wide.
const boundDecimals = 10

func thresholdTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	return render.Table{
		Note: "The threshold lies between the two bounds, which are rounded outward.",
		Columns: withNetwork(parameter("truncation", "T"), column("confirmations", "Confirmations"), column("value", "Value"),
			column("sm1", "SM1"), column("paper_method", "By §4.4"), column("lower", "Lower bound"), column("upper", "Upper bound")),
		Rows: cells(results.From(results.ThresholdData, files, t.From), func(r results.ThresholdRow) []render.Cell {
			return networkCells(r.Network, r.Block, render.Exact(r.Truncation), optional(r.Confirmations), optional(r.Value),
				render.Fixed(r.SM1, results.PaperDecimals), render.Maybe(r.PaperMethod, render.Down, results.PaperDecimals),
				render.Maybe(r.Lower, render.Down, boundDecimals), render.Up(r.Upper, boundDecimals))
		}),
	}, nil
}

func enclosureTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	columns := withNetwork(column("alpha", "α"), column("lower", "Lower bound"), column("upper", "Upper bound"))
	published := make(map[results.Game]manifests.RevenueRow)
	if t.Published != "" {
		paper, err := manifests.Published()
		if err != nil {
			return render.Table{}, err
		}
		for _, row := range paper.Table2.Rows {
			published[results.Game{Alpha: row.Alpha.Float(), Network: results.Network{Gamma: paper.Table2.Gamma}}] = row
		}
		columns = append(columns, column("paper_lower", "Paper: ε-OPT"), column("paper_upper", "Paper: bound"))
	}
	return render.Table{
		Note:    "The optimum lies between the two bounds, which are rounded outward.",
		Columns: columns,
		Rows: cells(results.From(results.EnclosureData, files, t.From), func(r results.EnclosureRow) []render.Cell {
			printed := published[r.Game]
			return networkCells(r.Network, r.Block, render.Exact(r.Alpha), render.Down(r.Lower, boundDecimals), render.Up(r.Upper, boundDecimals),
				printedCell(printed.Optimal), printedCell(printed.UpperBound))[:len(columns)]
		}),
	}, nil
}

func printedCell(p manifests.Printed) render.Cell {
	return render.Cell{Text: string(p), Number: spreadsheet.Float(string(p))}
}

func delayTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	return render.Table{
		Note: "Times are in seconds. The gain is in blocks for each visit to (k−1, k), and such visits are very rare for a small miner.",
		Columns: []render.Column{
			blockName, parameter("block_interval", "block interval"), parameter("delay", "Delay"),
			parameter("return_delay", "Delay back"), column("alpha", "α"), column("honest_share", "Honest share"),
			column("q", "q"), column("min_k", "Least k"), column("k", "k"), column("success_rate", "Success"),
			column("gain", "Gain"), column("gain_standard_error", "Std. error"),
		},
		Rows: cells(results.From(results.DelayData, files, t.From), func(r results.DelayRow) []render.Cell {
			return []render.Cell{
				render.Text(r.Sweep), render.Exact(r.BlockInterval), render.Exact(r.Delay), render.Exact(r.ReturnDelay), render.Exact(r.Alpha),
				render.Fixed(r.HonestShare, 4), render.Rounded(r.Q, 3), render.Exact(r.MinK), render.Exact(r.K),
				render.Rounded(r.SuccessRate, 3), render.Fixed(r.Gain, 4), render.Fixed(r.GainError, 4),
			}
		}),
	}, nil
}

func doubleSpendTable(files pipeline.Files, t manifests.Table) (render.Table, error) {
	return render.Table{
		Note: "A double spend reverses n blocks and pays V block rewards. Cost is α less the attacker's share of the chain. " +
			"Days is the mean wait for one. Safe n keeps them within the tolerated rate a block, against the row's policy and V alone: " +
			"an attacker who gains more from a double spend needs more. It is unknown where an attacker with longer forks than T beats the n that was found: raise T.",
		Columns: withNetwork(parameter("policy", "policy"), parameter("truncation", "T"), parameter("tolerated_rate", "tolerated rate"),
			column("alpha", "α"), parameter("confirmations", "n"), parameter("value", "V"), column("revenue", "Revenue"), column("cost", "Cost"),
			column("double_spends_per_block", "Rate a block"), column("days_to_double_spend", "Days"), column("safe_confirmations", "Safe n")),
		Rows: cells(results.From(results.DoubleSpendData, files, t.From), func(r results.DoubleSpendRow) []render.Cell {
			safe := r.SafeCell()
			if r.TruncationBinds {
				safe = render.Remark("unknown") // its n comes from T, and says little of the attacker
			}
			return networkCells(r.Network, r.Block, render.Text(r.Policy), render.Exact(r.Truncation), optional(r.ToleratedRate),
				render.Exact(r.Alpha), render.Exact(r.Confirmations), render.Exact(r.Value), render.Down(r.Revenue, results.PaperDecimals),
				render.Fixed(r.Cost, results.PaperDecimals), r.RateCell(), render.Maybe(r.Days, render.Rounded, 3), safe)
		}),
	}, nil
}
