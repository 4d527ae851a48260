package table_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/google/go-cmp/cmp"

	"github.com/selfish-mining/selfish/pipeline/table"
)

type colour uint8

func (c colour) MarshalText() ([]byte, error) { return []byte{'a' + byte(c)}, nil }

func (c *colour) UnmarshalText(text []byte) error {
	*c = colour(text[0] - 'a')
	return nil
}

type Place struct {
	Name string `json:"name" doc:"a name"`
}

type row struct {
	Place
	X      float64  `json:"x" doc:"a number"`
	Maybe  *float64 `json:"maybe" doc:"a number or null"`
	Count  int      `json:"count" doc:"a count"`
	Flag   bool     `json:"flag" doc:"a flag"`
	Colour colour   `json:"colour" doc:"a colour"`
}

var sample = table.Define[row]("sample", "rows for a test")

func encode(rows []row) ([]byte, error) {
	var b bytes.Buffer
	err := sample.Write(&b, func(add func(row) error) error {
		var err error
		for _, r := range rows {
			err = errors.Join(err, add(r))
		}
		return err
	})
	return b.Bytes(), err
}

func randomRows(n int) []row {
	random := rand.New(rand.NewPCG(1, 1))
	var rows []row
	for i := range n {
		r := row{
			Place{[]string{"", "é,\"", "b"}[i%3]},
			random.NormFloat64(), nil, random.Int() - random.Int(), i%5 == 0, colour(i % 4),
		}
		if i%7 > 2 {
			r.Maybe = new(random.Float64())
		}
		rows = append(rows, r)
	}
	return rows
}

func TestRowsSurviveBothReaders(t *testing.T) {
	for n, groups := range map[int]int{0: 0, 1: 1, 9: 1, 70_000: 2} {
		rows := randomRows(n)
		data, err := encode(rows)
		if again, _ := encode(rows); err != nil || !bytes.Equal(data, again) {
			t.Fatalf("%d rows: two writes differ, or %v", n, err)
		}
		i := 0
		for r, err := range sample.Read(bytes.NewReader(data)) {
			if err != nil || (i < 10 || i%97 == 0) && !cmp.Equal(r, rows[i]) {
				t.Fatalf("row %d of %d: %v, %v", i, n, r, err)
			}
			i++
		}
		if count, err := sample.CrossCheck(bytes.NewReader(data)); i != n || count != int64(n) || err != nil {
			t.Errorf("of %d rows, read %d and cross-checked %d: %v", n, i, count, err)
		}
		f, err := file.NewParquetReader(bytes.NewReader(data))
		if err != nil || f.NumRowGroups() != groups ||
			!strings.Contains(*f.MetaData().KeyValueMetadata().FindValue("selfish.columns"), `"x":"a number"`) {
			t.Errorf("%d rows: wrong row groups or metadata: %v", n, err)
		}
	}
}

func TestNaNIsRefused(t *testing.T) {
	if _, err := encode([]row{{X: math.NaN()}}); err == nil || !strings.Contains(err.Error(), "column x") {
		t.Errorf("got %v", err)
	}
}

type fullDisk struct{}

var errFull = errors.New("no space")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorsAreReported(t *testing.T) {
	oneRow := func(add func(row) error) error { return add(row{}) }
	if err := sample.Write(fullDisk{}, oneRow); !errors.Is(err, errFull) {
		t.Errorf("got %v", err)
	}
}

func TestNewerAndDamagedFiles(t *testing.T) {
	data, _ := encode(randomRows(9))
	newer := bytes.Replace(data, []byte("selfish.format\x18\x011"), []byte("selfish.format\x18\x012"), 1)
	_, err := sample.CrossCheck(bytes.NewReader(newer))
	if err == nil || !strings.Contains(err.Error(), "format 2, which is newer") {
		t.Errorf("a newer file: %v", err)
	}
	for _, damaged := range [][]byte{nil, data[:len(data)/2], data[100:]} {
		if _, err := sample.CrossCheck(bytes.NewReader(damaged)); err == nil {
			t.Errorf("%d damaged bytes passed", len(damaged))
		}
	}
}
