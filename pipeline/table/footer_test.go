package table_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/apache/thrift/lib/go/thrift"
	"github.com/xitongsys/parquet-go/parquet"
)

// decode reads a structure of parquet.thrift without Arrow, and returns its size.
func decode(t *testing.T, data []byte, into thrift.TStruct) int64 {
	t.Helper()
	buffer := &thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(data)}
	if err := into.Read(t.Context(), thrift.NewTCompactProtocolConf(buffer, nil)); err != nil {
		t.Fatal(err)
	}
	return int64(len(data) - buffer.Len())
}

func footerOf(t *testing.T, rows []row) ([]byte, *parquet.FileMetaData) {
	t.Helper()
	data, err := encode(rows)
	if err != nil {
		t.Fatal(err)
	}
	end, footer := len(data)-8, parquet.NewFileMetaData()
	decode(t, data[end-int(binary.LittleEndian.Uint32(data[end:])):end], footer)
	return data, footer
}

func TestTheFooterAgreesWithThePages(t *testing.T) {
	for _, n := range []int{1, 9, 70_000} {
		data, footer := footerOf(t, randomRows(n))
		for _, group := range footer.RowGroups {
			var groupPlain, groupPacked int64
			for _, chunk := range group.Columns {
				meta := chunk.MetaData
				var plain, packed, values int64
				start := cmp.Or(meta.GetDictionaryPageOffset(), meta.DataPageOffset)
				for packed < meta.TotalCompressedSize {
					page := parquet.NewPageHeader()
					header := decode(t, data[start+packed:], page)
					plain += header + int64(page.UncompressedPageSize)
					packed += header + int64(page.CompressedPageSize)
					if h := page.DataPageHeader; h != nil {
						values += int64(h.NumValues)
						if h.Statistics.IsSetDistinctCount() || !slices.Contains(meta.Encodings, h.Encoding) {
							t.Errorf("%d rows, %s: a page has %v", n, meta.PathInSchema, h)
						}
					}
				}
				if plain != meta.TotalUncompressedSize || packed != meta.TotalCompressedSize ||
					values != group.NumRows || meta.Statistics.IsSetDistinctCount() || chunk.FileOffset != 0 {
					t.Errorf("%d rows: %d values in %d bytes, packed to %d, are described as %v",
						n, values, plain, packed, chunk)
				}
				groupPlain, groupPacked = groupPlain+plain, groupPacked+packed
			}
			if group.TotalByteSize != groupPlain || group.GetTotalCompressedSize() != groupPacked {
				t.Errorf("%d rows: a group of %d bytes, packed to %d, claims %d and %d",
					n, groupPlain, groupPacked, group.TotalByteSize, group.GetTotalCompressedSize())
			}
		}
	}
}

// A reader skips a row group on the word of its statistics, so they may be absent but never wrong.
func TestStatisticsBoundTheValues(t *testing.T) {
	long := strings.Repeat("z", 5000)
	for _, rows := range [][]row{
		randomRows(1), randomRows(9), randomRows(60_000),
		{{Place: Place{"b"}, Count: math.MinInt64, Flag: true}, {Place: Place{long}, Count: math.MaxInt64, Flag: true}},
		{{Place: Place{"é"}, X: -1}, {Place: Place{""}, X: -2}, {Place: Place{"a"}, X: -3}},
	} {
		_, footer := footerOf(t, rows)
		stats := func(column int) *parquet.Statistics { return footer.RowGroups[0].Columns[column].MetaData.Statistics }
		double := func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }
		nulls := int64(0)
		for _, r := range rows {
			inside := bounds(stats(0), r.Name, func(b []byte) string { return string(b) }) &&
				bounds(stats(1), r.X, double) &&
				bounds(stats(3), r.Count, func(b []byte) int { return int(binary.LittleEndian.Uint64(b)) }) &&
				bounds(stats(4), map[bool]byte{true: 1}[r.Flag], func(b []byte) byte { return b[0] })
			if r.Maybe == nil {
				nulls++
			} else {
				inside = inside && bounds(stats(2), *r.Maybe, double)
			}
			if !inside {
				t.Fatalf("%.80v lies outside the statistics", r)
			}
		}
		if !stats(2).IsSetNullCount() || stats(2).GetNullCount() != nulls || !stats(1).IsSetMaxValue() {
			t.Errorf("%d nulls are described as %v, and x as %v", nulls, stats(2), stats(1))
		}
	}
}

func bounds[T cmp.Ordered](s *parquet.Statistics, value T, parse func([]byte) T) bool {
	return (s.MinValue == nil || parse(s.MinValue) <= value) && (s.MaxValue == nil || value <= parse(s.MaxValue))
}
