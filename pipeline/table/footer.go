package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
)

// A file ends with its metadata, the length of that, and the magic number.
const (
	magic       = "PAR1"
	trailerSize = 4 + len(magic)
)

// finish writes the footer, with what Arrow v15 gets wrong set as parquet.thrift defines it.
func finish(writer *file.Writer, out *sink) error {
	var footer bytes.Buffer
	w := out.w
	out.w = &footer
	if err := errors.Join(writer.Close(), out.err); err != nil {
		return err
	}
	meta, err := metadata.NewFileMetaData(footer.Bytes()[:footer.Len()-trailerSize], nil)
	if err != nil {
		return err
	}
	for _, group := range meta.RowGroups {
		group.TotalByteSize = 0 // Arrow gives the compressed size
		for _, chunk := range group.Columns {
			group.TotalByteSize += chunk.MetaData.TotalUncompressedSize
			chunk.FileOffset = 0 // Arrow points it at a ColumnChunk, where a ColumnMetaData is due
			if stats := chunk.MetaData.Statistics; stats != nil {
				stats.DistinctCount = nil // Arrow does not count, and gives 0
			}
		}
	}
	size, err := meta.WriteTo(w, nil)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, string(binary.LittleEndian.AppendUint32(nil, uint32(size)))+magic)
	return err
}
