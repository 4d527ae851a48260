package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/selfish-mining/selfish/"

// mayImport has, for each folder, the folders whose packages it may import besides
// those of internal. A package goes by the longest folder that holds it, and so does an import.
var mayImport = map[string][]string{
	"cmd": {
		"stages", "stages/render", "manifests", "pipeline", "solver", "solver/certificate", "solver/mdp",
		"solver/protocol", "solver/protocol/rulefile",
	},

	"stages": {
		"stages/internal/results", "stages/internal/claims", "stages/internal/exhibits", "stages/internal/report",
		"stages/render", "manifests", "pipeline", "solver", "solver/protocol", "solver/certificate",
	},
	"stages/internal/report": {
		"stages/internal/results", "stages/internal/claims", "stages/internal/exhibits", "stages/render",
		"manifests", "pipeline", "solver", "solver/protocol",
	},
	"stages/internal/exhibits": {
		"stages/internal/results", "stages/render", "manifests", "pipeline", "solver", "solver/protocol",
	},
	"stages/internal/claims": {
		"stages/internal/results", "stages/render", "manifests", "pipeline", "solver", "solver/protocol",
	},
	"stages/internal/results": {
		"stages/render", "manifests", "pipeline", "solver", "solver/certificate", "solver/delay",
		"solver/simulate", "solver/protocol", "solver/protocol/rulefile",
	},
	"stages/render": {},

	"manifests": {"solver", "solver/protocol", "solver/protocol/rulefile"},
	"pipeline":  {},

	"solver":                   {"solver/mdp", "solver/certificate"},
	"solver/mdp":               {},
	"solver/certificate":       {},
	"solver/protocol":          {"solver", "solver/mdp"},
	"solver/protocol/rulefile": {"solver/protocol", "solver/mdp"},
	"solver/simulate":          {"solver"},
	"solver/delay":             {},

	"internal": {},
}

func folderOf(pkg string) (longest string) {
	for folder := range mayImport {
		if strings.HasPrefix(pkg+"/", folder+"/") && len(folder) > len(longest) {
			longest = folder
		}
	}
	return longest
}

func TestImportsPointOneWay(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		pkg := strings.TrimPrefix(paths[0], module)
		if strings.HasPrefix(pkg, "test/") {
			continue
		}
		from := folderOf(pkg)
		if from == "" {
			t.Errorf("%s has no place in the layout", pkg)
		}
		for _, path := range paths[1:] {
			imported, ours := strings.CutPrefix(path, module)
			if !ours || strings.HasPrefix(imported, "internal/") {
				continue
			}
			checked++
			if to := folderOf(imported); to != from && !slices.Contains(mayImport[from], to) {
				t.Errorf("%s imports %s", pkg, imported)
			}
		}
	}
	if checked == 0 {
		t.Error("go list showed no imports")
	}
}
