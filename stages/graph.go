// Package stages is the DAG that turns a manifest into data, tables, figures and
// a report. Each stage has a file of its own, with the rows that it writes.
//
// [Graph] builds the DAG, and [Verify] checks what it wrote. [Solve], [Enclose]
// and the like compute the same rows with no cache and no files.
package stages

import (
	"slices"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
)

// ManifestFile is the manifest, as it was understood, in an output folder.
const ManifestFile = "manifest.toml"

// ReportFile is the page that shows an output folder.
const ReportFile = "report.html"

// A study is a manifest, with the means to build each stage for it.
type study struct{ *manifests.Manifest }

// Graph returns the stages that a manifest needs.
func Graph(m *manifests.Manifest) (*pipeline.Graph, error) {
	s := study{m}
	var g builder
	grid := g.add(s.grid())

	solves := g.add(s.solves(), grid)
	values := g.add(s.actionValues(), grid)
	edges := g.add(s.edges(), grid)
	thresholds := g.add(s.thresholds(), grid)
	enclosures := g.add(s.enclosures(), grid)
	delays := g.add(s.delays(), grid)
	doubleSpends := g.add(s.doubleSpends(), grid)
	simulations := g.add(s.simulations(), grid, solves)

	claims := g.add(s.claims(), solves, values, edges, simulations, thresholds, enclosures, delays, doubleSpends)
	tables := g.add(s.tables(), solves, thresholds, enclosures, delays, doubleSpends)
	figures := g.add(s.figures(), solves, simulations, thresholds, enclosures, delays, doubleSpends)
	g.add(s.report(&g), values, claims, tables, figures)
	return pipeline.NewGraph(g.stages...)
}

// A builder collects stages, and leaves out those that have nothing to write.
type builder struct{ stages []pipeline.Stage }

func (b *builder) add(s pipeline.Stage, needs ...pipeline.StageName) pipeline.StageName {
	if len(s.Writes) == 0 {
		return ""
	}
	s.Needs = slices.DeleteFunc(needs, func(name pipeline.StageName) bool { return name == "" })
	b.stages = append(b.stages, s)
	return s.Name
}

// Workers returns the jobs that an executor may be given, by their kind.
func Workers() map[pipeline.Kind]pipeline.Worker {
	return map[pipeline.Kind]pipeline.Worker{
		solveJob.Kind:       solveJob.Work,
		edgeJob.Kind:        edgeJob.Work,
		simulationJob.Kind:  simulationJob.Work,
		thresholdJob.Kind:   thresholdJob.Work,
		enclosureJob.Kind:   enclosureJob.Work,
		delayJob.Kind:       delayJob.Work,
		doubleSpendJob.Kind: doubleSpendJob.Work,
	}
}
