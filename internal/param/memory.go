package param

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
)

// The least and the greatest size of memory.
const (
	leastMemory = 1 << 20
	mostMemory  = 1 << 50
)

var memorySize = regexp.MustCompile(`(?i)^(.*?)\s*(?:([kmgt])(i?b?)|b)?$`)

// ParseMemory reads a number of bytes, such as 8GiB, 1.5GB or 512M. A letter
// alone is a power of 1,024, as in Slurm. A number alone is bytes.
func ParseMemory(text string) (int64, error) {
	text = strings.TrimSpace(text)
	parts := memorySize.FindStringSubmatch(text)
	if parts == nil {
		parts = make([]string, 4)
	}
	n, err := ParseNumber(parts[1])
	if HasComma(text) {
		return 0, err
	}
	if err != nil || strings.Contains(text, "%") {
		return 0, fmt.Errorf("%q is not a size: write a number and a unit, as in 8GiB", input.Excerpt(text))
	}
	bytes, base := n.Float(), 1024.0
	if strings.EqualFold(parts[3], "b") {
		base = 1000
	}
	if parts[2] != "" {
		bytes *= math.Pow(base, float64(1+strings.Index("kmgt", strings.ToLower(parts[2]))))
	}
	if bytes < leastMemory || bytes > mostMemory {
		return 0, fmt.Errorf("%s is not between 1MiB and 1024TiB: write a number and a unit, as in 8GiB", text)
	}
	return int64(bytes), nil
}
