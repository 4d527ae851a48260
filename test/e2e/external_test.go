//go:build external

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

// withResults returns a desk with the paper's results, which make has computed,
// and those of testdata/everything.toml in out.
func withResults(t *testing.T) desk {
	d := newDesk(t)
	d.check(os.CopyFS(d.path("paper"), os.DirFS(filepath.Join(root, "outputs/paper"))))
	d.runs(everything(d))
	return d
}

func TestLaTeXTakesEveryExhibit(t *testing.T) {
	d := withResults(t)
	for folder, phrases := range map[string][]string{
		"paper": {"0.33705", "0.8156091", "0.8082617042"},
		"out":   {"<b>&", "%$#", "=1+1", "(continued)"},
	} {
		document := "\\documentclass[twocolumn]{article}\n\\usepackage{graphicx}\n\\begin{document}\n"
		for _, path := range d.tree(folder).Paths() {
			switch filepath.Ext(path) {
			case ".tex":
				document += fmt.Sprintf("\\input{%s/%s}\\clearpage\n", folder, path)
			case ".pdf":
				document += fmt.Sprintf("\\begin{figure}\\includegraphics[width=\\linewidth]{%s/%s}"+
					"\\caption{A figure.}\\end{figure}\\clearpage\n", folder, path)
			}
		}
		d.write(folder+".tex", document+"\\end{document}\n")
		log := d.with("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape").
			start(folder + ".tex").exits(0)
		if trouble := regexp.MustCompile(`Overfull \\hbox.*|Float too large.*`).FindString(log); trouble != "" {
			t.Errorf("%s: %s", folder, trouble)
		}
		d.with("pdftotext").start(folder+".pdf", "-").exits(0, phrases...)
	}
}

func TestBrowserShowsTheReport(t *testing.T) {
	d := withResults(t)
	browser := d.with("node", filepath.Join(root, ".ci/node/browser.js"))
	output := browser.start(d.path("paper/report.html")).exits(0,
		"headings: What the paper claims | Whether it holds | What we add | The paper's exhibits | "+
			"Where the paper differs | Verdicts | Beyond the paper | Data | Stages | Manifest\n",
		"figure on the first screen: true", "27 of the 35 statements", "26 reproduced", "8 differ\n",
		"1. The proof of", "0.90476", "0.8156091", `name = "paper"`)
	if strings.Count(output, "\npictures: 11\n") != 1 {
		t.Errorf("want ten figures and the DAG:\n%.500s", output)
	}
	browser.start(d.path("out/report.html")).exits(0,
		"headings: Warnings | What this study finds | Against the published values | Results | Where a model",
		markup+` "quoted"`)
}

func TestPortableBytes(t *testing.T) {
	d := withResults(t)
	d.start("run", "quick", "--out", "quick", "--cache", "cache").exits(0)
	for name, c := range map[string]struct{ build, env, runner []string }{
		"v1":     {build: []string{"GOAMD64=v1"}},
		"v3":     {build: []string{"GOAMD64=v3"}},
		"no-fma": {env: []string{"GODEBUG=cpu.fma=off"}},
		"arm64":  {build: []string{"GOARCH=arm64"}, runner: []string{"qemu-aarch64"}},
	} {
		d.check(build(d.path(name), c.build...))
		other := d.with(append(c.runner, d.path(name))...)
		other.env = c.env
		for folder, manifest := range map[string]string{"quick": "quick", "out": "study.toml"} {
			other.start("run", manifest, "--out", name+"-"+folder, "--cache", name+"-cache").exits(0)
			d.equal(name+": "+manifest, d.tree(folder), d.tree(name+"-"+folder))
		}
	}

	// A fused multiply-add changes bits only now and then, so none may be compiled at all.
	code := d.with("go", "tool", "objdump", "-s", `^(github\.com/selfish-mining/|main\.)`).start("arm64").
		exits(0, "FMULD")
	if fused := regexp.MustCompile(`(?m)^.*\bFN?M(ADD|SUB)D\b.*$`).FindAllString(code, -1); len(fused) > 0 {
		t.Errorf("write these products as float64(a*b):\n%s", strings.Join(fused, "\n"))
	}
}

func TestPortablePaperMatchesItsChecksums(t *testing.T) {
	d := desk{T: t, dir: root, command: []string{filepath.Join(root, "bin/selfish")}}
	d.start("run", "--cache", ".cache").exits(0, "data files match manifests/paper.sha256")
	if d.read("docs/figure-3.svg") != d.read("outputs/paper/figures/figure-3.svg") {
		t.Error("the README's figure is stale: run make checksums")
	}
}

// checkout returns a desk with a copy of the project's files.
func checkout(t *testing.T) desk {
	project, d := desk{T: t, dir: root}, newDesk(t)
	files := project.with("git", "ls-files", "--cached", "--others", "--exclude-standard").start().exits(0)
	for path := range strings.Lines(files) {
		if path = strings.TrimSpace(path); project.exists(path) {
			d.write(path, project.read(path))
		}
	}
	return d
}

func TestInstalledBinariesRunAnywhere(t *testing.T) {
	const module = "github.com/selfish-mining/selfish"
	repository, home := checkout(t), newDesk(t)
	repository.with("sh", "-ec").start("git init -q; git add -A; " +
		"git -c user.name=test -c user.email=test@example.com commit -qm test; git tag v0.0.1").exits(0)
	const download = "go mod download >/dev/null 2>&1; go env GOMODCACHE"
	modules := strings.TrimSpace(repository.with("sh", "-ec").start(download).exits(0))
	home.env = []string{
		// Git may fetch only from a file, and the other modules come from the local cache.
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://" + repository.dir + ".insteadOf", "GIT_CONFIG_VALUE_0=https://" + module,
		"GOPRIVATE=" + filepath.Dir(module), "GONOPROXY=" + filepath.Dir(module),
		"GOPROXY=file://" + modules + "/cache/download", "GOSUMDB=off",
		"GOMODCACHE=" + home.path("modules"), "GOFLAGS=-modcacherw -trimpath", "GOBIN=" + home.dir, "CGO_ENABLED=0",
	}
	home.with("go", "install").start(module + "/cmd/selfish@v0.0.1").exits(0)
	home.with(home.path("selfish")).start("version").exits(0, "v0.0.1")

	released, _ := filepath.Glob(filepath.Join(root, "dist/selfish-*"))
	home.equal("the released binaries", 6, len(released))
	var sums []string
	for _, program := range []string{filepath.Join(root, "dist/selfish-linux-"+runtime.GOARCH), home.path("selfish")} {
		d := newDesk(t).with(program)
		d.env = []string{"HOME=" + t.TempDir(), "XDG_CACHE_HOME="}
		d.start("run", "quick").exits(0)
		d.start("verify", "outputs/quick").exits(0)
		sums = append(sums, d.read("outputs/quick/SHA256SUMS"))
	}
	home.equal("the checksums", sums[0], sums[1])
}

func TestDocumentedCommandsRun(t *testing.T) {
	d := checkout(t)
	d.check(os.CopyFS(d.path(".cache"), os.DirFS(filepath.Join(root, ".cache"))))
	// The default cache moves out of the user's home, but Go's own stays.
	goCache := strings.TrimSpace(d.with("go", "env", "GOCACHE").start().exits(0))
	d.env = []string{
		"XDG_CACHE_HOME=" + t.TempDir(), "GOCACHE=" + goCache, "GOBIN=" + t.TempDir(),
		"PATH=" + d.path("bin") + ":" + os.Getenv("PATH"),
	}
	for _, page := range []string{"README.md", "REPRODUCE.md", "docs/protocols.md"} {
		blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(d.read(page), -1)
		if len(blocks) == 0 {
			t.Fatalf("%s shows no commands", page)
		}
		for _, block := range blocks {
			d.with("sh", "-exc").start(block[1]).exits(0)
		}
	}
}
