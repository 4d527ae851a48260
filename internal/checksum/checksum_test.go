package checksum

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"strings"
	"testing"
	"testing/fstest"
)

// FuzzParse checks that a list never leads out of its folder, and survives being written.
func FuzzParse(f *testing.F) {
	for _, text := range []string{
		"00  a b/c\r\nFF *./d\n", "00  ../a\n", "00  /a\n", "00  a\n00  a\n",
		"00  C:\\a\n", "00  ./*a\n", "00\t a\n", "00  ./ a\n",
	} {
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

func TestOnlyLineEnds(t *testing.T) {
	// The long lines put a CR on each side of the end of the reader's buffer.
	for _, first := range []int{1, 1<<16 - 2, 1<<16 - 1, 1 << 16, 1 << 17} {
		lf := strings.Repeat("a", first) + "\nb\rc\n\nd"
		files := fstest.MapFS{
			"lf": {Data: []byte(lf)}, "crlf": {Data: []byte(strings.ReplaceAll(lf, "\n", "\r\n"))},
			"edited": {Data: []byte(strings.ReplaceAll(lf, "\r", ""))},
		}
		for _, original := range []string{"lf", "crlf"} {
			sum, _ := File(files, original, sha256.New)
			for name, want := range map[string]bool{"lf": true, "crlf": true, "edited": false, "absent": false} {
				if got := OnlyLineEnds(files, name, sha256.New, sum); got != want {
					t.Errorf("%s against %s, with a first line of %d: got %v", name, original, first, got)
				}
			}
		}
	}
}

func TestTheLimitsOfAList(t *testing.T) {
	var many strings.Builder
	for i := range MaxFiles + 1 {
		fmt.Fprintf(&many, "00  %d\n", i)
	}
	for text, want := range map[string]string{
		many.String():                            "sums:100001: the list has more files",
		"00  " + strings.Repeat("a/", 600) + "a": "sums:1: the path is longer",
	} {
		if _, err := Parse("sums", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
