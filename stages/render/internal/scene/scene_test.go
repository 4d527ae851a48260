package scene

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestDashesRunOnRoundACorner(t *testing.T) {
	got := dashed([]Point{{0, 0}, {4, 0}, {4, 4}}, []float64{2, 1})
	want := [][]Point{{{0, 0}, {2, 0}}, {{3, 0}, {4, 0}, {4, 1}}, {{4, 2}, {4, 4}}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v", got)
	}
}

func TestACurveIsBeziers(t *testing.T) {
	got := Curve(2, Point{0, 0}, Point{2, 4}, Point{4, 0})
	if !slices.Equal(got, []Point{{0, 0}, {2, 2}, {4, 0}}) {
		t.Errorf("got %v", got)
	}
}

func TestWrapLosesNoLetter(t *testing.T) {
	const text, size, width = "α = 0.4, a_parameter_whose_name_is_longer_than_a_line = 3", 7, 60
	lines := Wrap(text, size, width)
	for _, line := range lines {
		if Width(line, size) > width {
			t.Errorf("%q is too wide", line)
		}
	}
	letters := strings.NewReplacer(" ", "").Replace
	if lines[0] != "α = 0.4," || letters(strings.Join(lines, "")) != letters(text) {
		t.Errorf("got %q", lines)
	}
}

func TestWidthsAreThoseOfArial(t *testing.T) {
	if got := Width("0W", 1000); math.Abs(got-556-944) > 1 {
		t.Errorf("got %v", got)
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	const words = `</text><script>"&`
	s := Scene{Title: words, Width: 10, Height: 10}
	s.Write(Text{Words: words, Size: 7})
	var read struct {
		Title string   `xml:"title"`
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal(s.SVG(), &read)
	if err != nil || read.Title != words || !slices.Equal(read.Texts, []string{words}) {
		t.Errorf("got %+v, %v", read, err)
	}
}

func TestAPlacedShapeIsPaintedWhereItWasMoved(t *testing.T) {
	const blue Colour = 0x0072b2
	var part Scene
	part.Fill(blue.Tint(), Box(Point{0, 0}, Point{2, 2}))
	s := Scene{Width: 10, Height: 10}
	s.Place(&part, 6, 1)
	data, err := s.PNG()
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	for at, want := range map[Point]Colour{{7, 2}: 0xcce2ef, {1, 1}: 0xffffff, {7, 8}: 0xffffff} {
		r, g, b, _ := picture.At(int(4*at.X), int(4*at.Y)).RGBA()
		if got := Colour(r>>8<<16 | g>>8<<8 | b>>8); got != want {
			t.Errorf("%v is %06x, want %06x", at, got, want)
		}
	}
}

func TestAPDFHasNeitherDateNorFont(t *testing.T) {
	s := Scene{Width: 40, Height: 20}
	s.Write(Text{Words: "αβ", At: Point{2, 12}, Size: 8})
	pdf, err := s.PDF()
	fixedDate := bytes.Contains(pdf, []byte("/CreationDate (D:19700101"))
	if err != nil || !fixedDate || bytes.Contains(pdf, []byte("/BaseFont")) {
		t.Errorf("got %q, %v", pdf, err)
	}
}
