package exhibits

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"golang.org/x/sync/errgroup"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/render"
)

// tableKinds builds each kind of table that manifests describes.
var tableKinds = map[manifests.TableKind]func(tableBuilder) (render.Table, error){
	manifests.ModelTable:       tableBuilder.model,
	manifests.RevenueTable:     tableBuilder.revenue,
	manifests.PolicyTable:      tableBuilder.policy,
	manifests.ThresholdTable:   tableBuilder.threshold,
	manifests.EnclosureTable:   tableBuilder.enclosure,
	manifests.DelayTable:       tableBuilder.delay,
	manifests.DoubleSpendTable: tableBuilder.doubleSpend,

	manifests.AttackTable:          tableBuilder.attack,
	manifests.AttackThresholdTable: tableBuilder.attackThreshold,
	manifests.PublishedTable:       tableBuilder.published,
	manifests.EvaluationTable:      tableBuilder.evaluation,
	manifests.ScoreboardTable:      tableBuilder.scoreboard,
}

// A tableBuilder puts a table together from the data.
type tableBuilder struct {
	study *manifests.Manifest
	files pipeline.Files
	spec  manifests.Table
}

func (b tableBuilder) published() (render.Table, error) { return publishedTable(b.files, b.spec) }

func tablePath(t manifests.Table, extension string) string {
	return "tables/" + t.Name + "." + extension
}

func tablePaths(t manifests.Table) []string {
	return []string{tablePath(t, "tex"), tablePath(t, "md"), tablePath(t, "csv")}
}

func buildTable(m *manifests.Manifest, files pipeline.Files, t manifests.Table) (render.Table, error) {
	built, err := tableKinds[t.Kind](tableBuilder{m, files, t})
	if err != nil {
		return built, fmt.Errorf("%s: %w", t.Name, err)
	}
	built.Name, built.Title = t.Name, t.Title
	if t.BeyondPaper {
		built.Note = beyondPaper + " " + built.Note
	}
	if m.Claims != nil && built.Columns[0].Key == "sweep" {
		// The paper's blocks are named after its exhibits, which tells a reader nothing.
		built.Shown = keysOf(built.Columns[1:])
	}
	return built, nil
}

// Tables is the stage that writes the tables.
func Tables(m *manifests.Manifest) pipeline.Stage {
	stage := pipeline.Stage{Name: "tables"}
	for _, t := range m.Tables {
		stage.Writes = append(stage.Writes, tablePaths(t)...)
	}
	stage.Run = func(ctx context.Context, env *pipeline.Env) error {
		for _, t := range m.Tables {
			table, err := buildTable(m, env, t)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			// Each of the two reads every row.
			var both errgroup.Group
			both.Go(func() error { return env.Write(tablePath(t, "csv"), table.CSV) })
			sheet, err := table.Sheet()
			if err = cmp.Or(both.Wait(), err); err != nil {
				return err
			}
			err = errors.Join(env.WriteBytes(tablePath(t, "tex"), sheet.LaTeX()),
				env.WriteBytes(tablePath(t, "md"), sheet.Markdown()))
			if err != nil {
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
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(of(row), nil) {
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

func keysOf(columns []render.Column) []string {
	return each(columns, func(c render.Column) string { return c.Key })
}

func column(key, heading string) render.Column { return render.Column{Key: key, Heading: heading} }

func parameter(key, heading string) render.Column {
	return render.Column{Key: key, Heading: heading, Parameter: true}
}
