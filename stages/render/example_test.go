package render_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/selfish-mining/selfish/stages/render"
)

// A figure is described, and drawn once as PDF, SVG and PNG.
func ExampleFigure_Draw() {
	pictures, err := render.Figure{
		Title: "What the fail-safe does",
		Panels: []render.Panel{{
			X: render.Axis{Label: "k", Whole: true},
			Y: render.Axis{Label: "Reorganisations per block interval", Log: true},
			Series: []render.Series{{
				Label: "Best attack", Form: render.MarkedLine,
				Points: []render.XY{{X: 1, Y: 4e-3}, {X: 2, Y: 9e-4}, {X: 3, Y: 2e-4}},
			}},
		}},
	}.Draw()
	if err != nil {
		log.Fatal(err)
	}
	// os.WriteFile("k.pdf", pictures.PDF, 0o666) gives a file for \includegraphics.
	fmt.Println(bytes.HasPrefix(pictures.PDF, []byte("%PDF")), bytes.Contains(pictures.SVG, []byte(">Best attack<")))
	// Output: true true
}

// A row's tags say how it is shown. People get a column that never varies as a note.
func ExampleViewOf() {
	type row struct {
		Gamma float64 `json:"gamma" label:"γ" show:"parameter"`
		Alpha float64 `json:"alpha" label:"α"`
		Upper float64 `json:"upper" label:"Upper bound" show:"up 3"`
	}
	view := render.ViewOf[row]()
	table := render.Table{
		Title: "Bounds", Columns: view.Columns(),
		Rows: func(yield func([]render.Cell, error) bool) {
			for _, alpha := range []float64{0.25, 0.4} {
				if !yield(view.Cells(row{0.5, alpha, alpha / (1 - alpha)}), nil) {
					return
				}
			}
		},
	}
	sheet, err := table.Sheet()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", sheet.Markdown())
	// Output:
	// **Bounds**
	//
	// | α | Upper bound |
	// | --: | --: |
	// | 0.25 | 0.334 |
	// | 0.4 | 0.667 |
	//
	// In every row, γ = 0.5.
}

func ExampleOnce() {
	fmt.Println(render.Once(5.58e-3, 120))
	// Output: once in 6.0 hours
}
