package param

import "testing"

func TestSizesOfMemory(t *testing.T) {
	for text, want := range map[string]int64{
		"8GiB": 8 << 30, "8 gib": 8 << 30, "8G": 8 << 30, "8Gi": 8 << 30, "1.5GB": 15e8, "512M": 512 << 20,
		"2048KiB": 2 << 20, "1TiB": 1 << 40, "4e9": 4e9, "4000000000B": 4e9,
		"8": 0, "": 0, "GiB": 0, "-1GiB": 0, "1,5GiB": 0, "8 gigs": 0, "50%": 0, "1e999T": 0, "1\n2G": 0,
	} {
		if got, err := ParseMemory(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q is %d, %v; want %d", text, got, err, want)
		}
	}
}
