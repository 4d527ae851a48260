package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// withPath returns the desk with the program on its PATH.
func (d desk) withPath() desk {
	d.env = append(d.env, "PATH="+filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return d
}

// shellBlock is some commands of a page, and the text block right below them if there is one.
var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```(?:\n```text\n(.*?)```)?")

// TestTheGuideToProtocolsIsTrue runs the page's commands in order. They must print each line that it shows
// below them, whatever the width of the columns. A line that ends in … may go on.
func TestTheGuideToProtocolsIsTrue(t *testing.T) {
	shell, shown := newDesk(t).withPath().with("sh", "-ec"), 0
	singleSpaced := func(text string) string { return regexp.MustCompile(` +`).ReplaceAllString(text, " ") }
	for _, block := range shellBlock.FindAllStringSubmatch(desk{T: t, dir: root}.read("docs/protocols.md"), -1) {
		output := shell.start(block[1]).exits(0)
		for line := range strings.Lines(block[2]) {
			shown++
			if !strings.Contains("\n"+singleSpaced(output), "\n"+strings.TrimSuffix(singleSpaced(line), "…\n")) {
				t.Errorf("%sdoes not print %s%s", block[1], line, output)
			}
		}
		if warns := strings.Contains(output, "warning:"); warns != strings.Contains(block[2], "warning:") {
			t.Errorf("%sand the page disagree on a warning:\n%s", block[1], output)
		}
	}
	if shown == 0 {
		t.Error("the page shows no output")
	}
}
