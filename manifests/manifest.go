// Package manifests reads manifests, which say what a run computes and shows.
// It also holds the built-in ones, and what the paper published.
package manifests

import (
	"context"
	"embed"
	"os"
	"path/filepath"
	"strings"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/solver"
)

// format is the version of the manifests that this package writes.
const format = 1

//go:embed *.toml paper.sha256 published
var files embed.FS

// A Manifest is a study, checked and with its defaults filled in.
type Manifest struct {
	Name string
	// Folder is the name of the default output folder: Name if the manifest
	// gives one, and otherwise the name of its file.
	Folder string
	Seed   int64

	Sweeps       []Sweep
	Thresholds   []Threshold
	Enclosures   []Enclosure
	Delays       []Delay
	DoubleSpends []DoubleSpend
	// Certified names the blocks that have certificates = true.
	Certified Certified

	Tables  []Table
	Figures []Figure
	// Claims is nil unless the run judges the paper.
	Claims  *Claims
	Archive Archive

	// TOML is the manifest as it was understood, in strict TOML.
	TOML string
	// Notes tells the user, by file and line, what may not be as they meant it.
	Notes []string

	Attacks          []Attack
	AttackThresholds []AttackThreshold
	// Comparison is nil unless the run is held against each [PublishedValue] that it has a row for.
	Comparison *Claims
	// Rules has the text of each rule file and strategy file that a block names, by its place in the output folder.
	Rules map[ProtocolName][]byte
	// Originals has the path that each of Rules was read from, and File is that of the manifest.
	// File is empty unless [Load] read one.
	Originals map[string]string
	File      string
}

// Certified holds true for the name of each sweep and enclosure whose results get certificates.
type Certified struct{ Sweeps, Enclosures map[BlockName]bool }

// A BlockName tells a block from the others of its kind.
type BlockName string

// Networks are some values of γ under one tie rule.
type Networks struct {
	Gamma       []float64
	TieBreaking solver.TieBreaking
}

// A Sweep solves the truncated model on a grid.
type Sweep struct {
	Name  BlockName
	Alpha []float64
	Networks
	Truncation int
	Epsilon    float64
	AtEdge     solver.AtEdge
	// Policies keeps each point's policy.
	Policies bool
	// Rounds is the length of each policy's simulation, or 0 for none.
	Rounds int64
	// SimulateSM1 simulates SM1 too.
	SimulateSM1 bool
	// AuditEdge compares the edge rewards with what a policy earns.
	AuditEdge bool
}

// A Threshold block finds profit thresholds.
type Threshold struct {
	Name BlockName
	Networks
	Truncation int
	Epsilon    float64
	// Confirmations and Value are both empty unless double spends pay.
	Confirmations []int
	Value         []float64
}

// An Enclosure block bounds the untruncated optimum on a grid.
type Enclosure struct {
	Name  BlockName
	Alpha []float64
	Networks
	Width  float64
	Budget int
}

// A Delay block simulates the deviation of §6. Times are in seconds.
type Delay struct {
	Name  BlockName
	Alpha []float64
	// Delay is the time from the attacker to the honest nodes. It is the time
	// back too, if ReturnDelay is empty.
	Delay, ReturnDelay []float64
	BlockInterval      float64
	// Blocks is the length of the simulation of honest mining.
	Blocks int64
	// K and Trials are chosen for each point if they are 0.
	K, Trials int64
}

// A DoubleSpend block measures the attack of §7.
type DoubleSpend struct {
	Name  BlockName
	Alpha []float64
	Networks
	Truncation    int
	Policy        PolicyName
	Confirmations []int
	Value         []float64
	// Rate is the double spends a block that a payee can bear, or 0 if the
	// confirmations that this takes are not wanted.
	Rate          float64
	BlockInterval float64
	// Rounds is the length of each policy's simulation, or 0 for none.
	Rounds int64
}

// A PolicyName is one of the policies that need no file.
type PolicyName string

// The named policies.
const (
	Optimal PolicyName = "optimal"
	SM1     PolicyName = "sm1"
	Honest  PolicyName = "honest"
)

// Archive describes the study to whoever finds it deposited. Any field may be empty.
type Archive struct {
	Title, Description string
	Creators           []string
	Licence            string
	// Date is the day of publication, as 2026-12-21.
	Date string
}

// Load reads the built-in manifest "paper", "quick" or "countermeasures", or else the file at a path.
func Load(nameOrPath string) (*Manifest, error) { return LoadContext(context.Background(), nameOrPath) }

// LoadContext is [Load], with a context that can stop a rule file as it is read.
func LoadContext(ctx context.Context, nameOrPath string) (*Manifest, error) {
	if nameOrPath == "paper" || nameOrPath == "quick" || nameOrPath == "countermeasures" {
		return builtIn(nameOrPath)
	}
	data, err := input.ReadFile(nameOrPath, MaxMebibytes)
	if _, missing := os.Stat(nameOrPath); missing != nil && !strings.ContainsAny(nameOrPath, `./\`) {
		return nil, &input.Error{File: nameOrPath, Cause: errNoSuchManifest}
	}
	if err != nil {
		return nil, err
	}
	m, err := parseWithRules(ctx, nameOrPath, data)
	if err == nil {
		m.File = nameOrPath
	}
	return m, err
}

func builtIn(name string) (*Manifest, error) { return Parse(name+".toml", embedded(name+".toml")) }

// Starter returns a small manifest whose comments explain each key.
func Starter() []byte { return embedded("starter.toml") }

// ExpectedChecksums returns the SHA-256 of each data file that the manifest should
// give, as sha256sum lists them. It returns nil unless m is the paper's manifest.
func (m *Manifest) ExpectedChecksums() []byte {
	if paper, err := builtIn("paper"); err != nil || paper.TOML != m.TOML {
		return nil
	}
	return embedded("paper.sha256")
}

func embedded(path string) []byte {
	data, err := files.ReadFile(path)
	if err != nil {
		panic(err) // every path is a constant
	}
	return data
}

// stem returns a file's name without its folder and extension, or "" if that is no name.
func stem(path string) string {
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if checkName(name) != nil {
		return ""
	}
	return name
}
