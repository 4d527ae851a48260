package scene

import (
	"bytes"
	"image/png"
	"sync"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// freezePDF keeps the clock and the order of maps out of the files.
var freezePDF = sync.OnceFunc(func() {
	epoch := time.Unix(0, 0).UTC()
	fpdf.SetDefaultCreationDate(epoch)
	fpdf.SetDefaultModificationDate(epoch)
	fpdf.SetDefaultCatalogSort(true)
})

// PDF returns the picture with its text as outlines, so that no letter depends on a font.
func (s *Scene) PDF() ([]byte, error) {
	freezePDF()
	canvas := vgpdf.New(vg.Length(s.Width), vg.Length(s.Height))
	s.paint(canvas)
	var b bytes.Buffer
	_, err := canvas.WriteTo(&b)
	return b.Bytes(), err
}

// PNG returns the picture at four pixels a point, a scale that rounds nothing.
func (s *Scene) PNG() ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(vg.Length(s.Width), vg.Length(s.Height)), vgimg.UseDPI(4*72))
	s.paint(canvas)
	var b bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&b, canvas.Image())
	return b.Bytes(), err
}

func (s *Scene) paint(canvas vg.Canvas) {
	for _, shape := range s.shapes {
		if shape.text != nil {
			shape.lines, shape.pen = shape.text.outlines(), Pen{Colour: shape.text.Colour}
		}
		var path vg.Path
		for _, line := range shape.lines {
			for _, piece := range dashed(line, shape.pen.Dashes) {
				s.trace(&path, piece)
			}
		}
		if len(path) == 0 {
			continue
		}
		canvas.SetColor(shape.pen.Colour.rgba())
		if shape.pen.Width == 0 {
			canvas.Fill(path)
		} else {
			canvas.SetLineWidth(vg.Length(shape.pen.Width))
			canvas.Stroke(path)
		}
	}
}

// trace adds a line to a path. A canvas measures from the bottom.
func (s *Scene) trace(path *vg.Path, line []Point) {
	for i, p := range line {
		p = p.snapped()
		at := vg.Point{X: vg.Length(p.X), Y: vg.Length(float64(s.Height) - p.Y)}
		if i == 0 {
			path.Move(at)
		} else {
			path.Line(at)
		}
	}
}
