package e2e

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/pipeline"
)

// root is the checkout, and binary the program built from it.
var root, binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "selfish-e2e-")
	if err == nil {
		root, err = filepath.Abs("../..")
		binary = filepath.Join(dir, "selfish")
	}
	if err == nil {
		err = build(binary)
	}
	code := 1
	if err == nil {
		code = m.Run()
	} else {
		fmt.Fprintln(os.Stderr, err)
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func build(to string, env ...string) error {
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-o", to, "./cmd/selfish")
	cmd.Dir, cmd.Env = root, append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	return nil
}

// small is a study of four solves and four simulations, which takes a moment.
const small = `
[[sweep]]
name = "pools"
alpha = [0.3, 0.4]
gamma = [0, 0.5]
truncation = 12
rounds = 20000
`

// A desk is a user's folder, with the way in which they start the program.
type desk struct {
	*testing.T
	dir     string
	command []string
	env     []string
}

func newDesk(t *testing.T) desk { return desk{T: t, dir: t.TempDir(), command: []string{binary}} }

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) check(err error) {
	d.Helper()
	if err != nil {
		d.Fatal(err)
	}
}

func (d desk) write(name, content string) {
	d.Helper()
	d.check(os.MkdirAll(filepath.Dir(d.path(name)), 0o777))
	d.check(os.WriteFile(d.path(name), []byte(content), 0o777))
}

func (d desk) read(name string) string {
	d.Helper()
	data, err := os.ReadFile(d.path(name))
	d.check(err)
	return string(data)
}

func (d desk) exists(name string) bool {
	_, err := os.Lstat(d.path(name))
	return err == nil
}

// with returns the same desk for another program.
func (d desk) with(command ...string) desk {
	d.command = command
	return d
}

// A process is a running command. Its output may be read while it runs.
type process struct {
	desk
	*exec.Cmd
	output *transcript
}

type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

func (d desk) start(arguments ...string) process {
	d.Helper()
	cmd, output := exec.Command(d.command[0], slices.Concat(d.command[1:], arguments)...), new(transcript)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = d.dir, output, output, time.Second
	cmd.Env = append(os.Environ(), d.env...)
	d.check(cmd.Start())
	d.Cleanup(func() { _ = cmd.Process.Kill() })
	return process{d, cmd, output}
}

// exits waits for the process, and checks its exit code and that it said each phrase.
func (p process) exits(code int, phrases ...string) string {
	p.Helper()
	_ = p.Wait() // the code tells
	if got := p.ProcessState.ExitCode(); got != code {
		p.Fatalf("%v: exit %d, want %d:\n%s", p.Args, got, code, p.output)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.output.String(), phrase) {
			p.Fatalf("%v did not say %q:\n%s", p.Args, phrase, p.output)
		}
	}
	return p.output.String()
}

// says waits until the process has said a phrase.
func (p process) says(phrase string) process {
	p.Helper()
	p.await(phrase, func() bool { return strings.Contains(p.output.String(), phrase) })
	return p
}

func (p process) kill() {
	_ = p.Process.Kill() // it may have ended already
	_ = p.Wait()
}

// study starts a run of study.toml into out, with the desk's own cache.
func (d desk) study(flags ...string) process {
	d.Helper()
	return d.start(append([]string{"run", "study.toml", "--out", "out", "--cache", "cache"}, flags...)...)
}

// work is the points that a run computed, by stage. A stage with none is left out.
type work map[pipeline.StageName]int64

func (d desk) computed() work {
	d.Helper()
	var record struct{ Stages []pipeline.StageReport }
	d.check(json.Unmarshal([]byte(d.read("out/run.json")), &record))
	w := work{}
	for _, s := range record.Stages {
		if s.Computed > 0 {
			w[s.Name] = s.Computed
		}
	}
	return w
}

func (w work) total() (n int) {
	for _, points := range w {
		n += int(points)
	}
	return n
}

// runs runs a manifest, which must succeed, and returns what the run said.
func (d desk) runs(manifest string, flags ...string) string {
	d.Helper()
	d.write("study.toml", manifest)
	return d.study(flags...).exits(0)
}

// computes runs a manifest, and checks the work done.
func (d desk) computes(manifest string, want work, flags ...string) string {
	d.Helper()
	output := d.runs(manifest, flags...)
	d.equal("the points computed", want, d.computed())
	return output
}

func (d desk) equal(what string, want, got any) {
	d.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		d.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

// tree returns the checksum of every file in a folder, less what belongs to one run.
func (d desk) tree(name string) checksum.List {
	d.Helper()
	files, sums := os.DirFS(d.path(name)), checksum.List{}
	d.check(fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && path != pipeline.RecordFile &&
			!strings.HasPrefix(path, pipeline.WorkFolder) {
			sums[path], err = checksum.File(files, path, sha256.New)
		}
		return err
	}))
	return sums
}

// packs returns the paths of the files of results in the desk's cache.
func (d desk) packs() []string {
	paths, _ := filepath.Glob(d.path("cache/*/*/*.pack"))
	return paths
}

// cached counts the finished results in the desk's cache.
func (d desk) cached() int {
	usage, err := pipeline.CacheUsage(d.path("cache"))
	d.check(err)
	return int(usage.Results)
}

// await polls for something that must happen. Its limit only keeps a failure from hanging.
func (d desk) await(what string, happened func() bool) {
	d.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			d.Fatalf("gave up waiting for %s", what)
		}
	}
}

// reference returns the files of an undisturbed run of a manifest, and its work.
func reference(t *testing.T, manifest string) (checksum.List, work) {
	t.Helper()
	d := newDesk(t)
	d.runs(manifest)
	return d.tree("out"), d.computed()
}
