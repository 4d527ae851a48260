// Package exhibits makes tables and figures from the rows of a run. manifests
// describes each kind, and a function here builds it.
package exhibits

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages/internal/results"
	"github.com/selfish-mining/selfish/stages/render"
)

// beyondPaper labels an exhibit that the paper does not have.
const beyondPaper = "Beyond the paper."

// TablesRead lists the datasets that tables show.
func TablesRead() []results.AnyDataset { return shownBy(slices.Collect(maps.Keys(tableKinds))...) }

// FiguresRead lists the datasets that figures show.
func FiguresRead() []results.AnyDataset { return shownBy(slices.Collect(maps.Keys(figureKinds))...) }

func shownBy[Kind interface{ Shows(string) bool }](kinds ...Kind) []results.AnyDataset {
	return slices.DeleteFunc(append(results.Datasets(), results.ComparisonData), func(d results.AnyDataset) bool {
		return !slices.ContainsFunc(kinds, func(k Kind) bool { return k.Shows(d.Description().Name) })
	})
}

// ShowTable returns a table as a page shows it.
func ShowTable(m *manifests.Manifest, files pipeline.Files, t manifests.Table) (e render.Exhibit, err error) {
	data := shownBy(t.Kind)
	if t.Kind == manifests.PolicyTable {
		data = append(data, PrintedTablesRead...)
	}
	e = exhibit("Table", t.Exhibit, tablePaths(t), data)
	e.Sheets, err = sheetsOf(m, files, t)
	return e, err
}

// ShowFigure returns a figure that has been drawn, as a page shows it.
func ShowFigure(files pipeline.Files, f manifests.Figure) (e render.Exhibit, err error) {
	e = exhibit("Figure", f.Exhibit, figurePaths(f), shownBy(f.Kind))
	e.SVG, err = results.ReadFile(files, figurePath(f.Name, "svg"))
	return e, err
}

var numbered = regexp.MustCompile(`^(?:table|figure)-(\d+)(-.*)?$`)

func exhibit(class string, e manifests.Exhibit, files []string, data []results.AnyDataset) render.Exhibit {
	shown := render.Exhibit{ID: strings.ToLower(class) + "." + e.Name, Title: e.Title, Caption: e.Caption}
	if m := numbered.FindStringSubmatch(e.Name); m != nil {
		shown.Label = class + " " + m[1] + strings.ReplaceAll(strings.Replace(m[2], "-", ", ", 1), "-", " ")
	}
	for _, file := range files {
		shown.Files = append(shown.Files, render.Link{Path: file, Text: path.Ext(file)})
	}
	for _, d := range data {
		shown.Data = append(shown.Data, render.Link{Path: d.Path(), Text: d.Description().Name})
	}
	return shown
}
