package checksum

import (
	"maps"
	"testing"
)

// FuzzParse checks that a list never leads out of its folder, and survives being written.
func FuzzParse(f *testing.F) {
	for _, text := range []string{"00  a b/c\r\nFF *./d\n", "00  ../a\n", "00  /a\n", "00  a\n00  a\n", "00  C:\\a\n", "00  ./*a\n"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		list, err := Parse("sums", data)
		if err != nil {
			return
		}
		for path := range list {
			if !IsLocal(path) {
				t.Fatalf("%q leaves the folder", path)
			}
		}
		if again, err := Parse("sums", list.Format()); err != nil || !maps.Equal(list, again) {
			t.Fatalf("%q reads back as %q, %v", list, again, err)
		}
	})
}
