// Package stages is the DAG that turns a manifest into data, tables, figures and
// a report. Data goes one way, and so do the imports of its parts:
//
//	manifest → grid → results → claims and exhibits → report
//
// [Graph] builds the DAG, and [Verify] checks what it wrote. [Solve], [Enclose]
// and the like compute the same rows with no cache and no files.
package stages

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/claims"
	"github.com/selfish-mining/selfish/stages/internal/exhibits"
	"github.com/selfish-mining/selfish/stages/internal/report"
	"github.com/selfish-mining/selfish/stages/internal/results"
)

// ManifestFile is the manifest, as it was understood, in an output folder.
const ManifestFile = results.ManifestFile

// ReportFile is the page that shows an output folder.
const ReportFile = report.File

// Graph returns the stages that a manifest needs. Each runs after those whose datasets it reads.
func Graph(m *manifests.Manifest) (*pipeline.Graph, error) {
	if err := cmp.Or(claims.Paper.Validate(m), claims.Comparisons.Validate(m), checkRules(m)); err != nil {
		return nil, err
	}
	var g builder
	g.add(results.GridStage(m), nil)
	for _, q := range results.InOrder() {
		reads, _ := q.Datasets()
		g.add(q.Stage(m), reads)
	}
	verdicts := g.add(claims.Paper.Stage(m))
	g.add(claims.Comparisons.Stage(m))
	tables := g.add(exhibits.Tables(m), exhibits.TablesRead())
	figures := g.add(exhibits.Figures(m), exhibits.FiguresRead())
	shown := append(exhibits.PrintedTablesRead, results.ComparisonData)
	g.add(report.Stage(m, datasets, &g.stages), shown, verdicts, tables, figures)
	return pipeline.NewGraph(g.stages...)
}

var datasets = append(results.Datasets(), claims.Data, results.ComparisonData)

// checkRules refuses a manifest whose files were left unread.
func checkRules(m *manifests.Manifest) error {
	for _, file := range usersFiles(m) {
		if m.Rules[manifests.ProtocolName(file)] == nil {
			return fmt.Errorf("%s has not been read: use manifests.Load", file)
		}
	}
	return nil
}

// usersFiles returns the rule files and strategy files that a manifest names, by their places in the output folder.
func usersFiles(m *manifests.Manifest) (files []string) {
	for _, p := range m.Protocols() {
		if p.Name.IsRule() {
			files = append(files, string(p.Name))
		}
	}
	for _, b := range m.Attacks {
		for _, s := range b.Strategies {
			if s.Name.IsFile() {
				files = append(files, string(s.Name))
			}
		}
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// A builder collects stages, and leaves out those that have nothing to write.
type builder struct{ stages []pipeline.Stage }

func (b *builder) add(s pipeline.Stage, reads []results.AnyDataset, after ...pipeline.StageName) pipeline.StageName {
	if len(s.Writes) == 0 {
		return ""
	}
	for _, d := range reads {
		writes := func(s pipeline.Stage) bool { return slices.Contains(s.Writes, d.Path()) }
		if i := slices.IndexFunc(b.stages, writes); i >= 0 {
			s.Needs = append(s.Needs, b.stages[i].Name)
		}
	}
	s.Needs = slices.Compact(append(s.Needs, after...))
	s.Needs = slices.DeleteFunc(s.Needs, func(name pipeline.StageName) bool { return name == "" })
	b.stages = append(b.stages, s)
	return s.Name
}

// Workers returns the jobs that an executor may be given, by their kind.
func Workers() map[pipeline.Kind]pipeline.Worker {
	workers := make(map[pipeline.Kind]pipeline.Worker)
	for _, q := range results.Questions {
		kind, work := q.Worker()
		workers[kind] = work
	}
	return workers
}
