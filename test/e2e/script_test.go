package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestCommands runs testdata/script. "exits N command…" checks an exit code.
func TestCommands(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("HOME", env.WorkDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": func(ts *testscript.TestScript, _ bool, arguments []string) {
				err := ts.Exec(arguments[1], arguments[2:]...)
				exit, ok := errors.AsType[*exec.ExitError](err)
				if !ok || strconv.Itoa(exit.ExitCode()) != arguments[0] {
					ts.Fatalf("got %v, want exit %s", err, arguments[0])
				}
			},
		},
	})
}

func TestEveryCommandHasAnExample(t *testing.T) {
	d := newDesk(t)
	const names = "run solve enclose threshold policy evaluate delay double-spend init graph verify archive " +
		"certify check attack model protocols cache version"
	for name := range strings.FieldsSeq(names) {
		d.start(name, "--help").exits(0, "Examples:\n  selfish "+name)
	}
}
