package manifests

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/slug"
	"github.com/selfish-mining/selfish/solver"
)

var errNoSuchManifest = errors.New(
	"there is no such file, and the built-in manifests are paper, quick and countermeasures",
)

// Defaults that the solver does not set.
const (
	DefaultConfirmations = 6
	DefaultBlockInterval = 600
	DefaultBlocks        = 2_000_000
)

// Parse reads a manifest. file names it in messages, which give the line and
// the cause of the first fault. Rule files are read from beside it.
func Parse(file string, data []byte) (*Manifest, error) {
	return parseWithRules(context.Background(), file, data)
}

func parseWithRules(ctx context.Context, file string, data []byte) (*Manifest, error) {
	return parse(file, data, newUserFiles(ctx, file))
}

// ParseStored reads the manifest of an output folder, and neither opens nor runs
// any rule file. The result says what was computed, but cannot compute a rule again.
func ParseStored(file string, data []byte) (*Manifest, error) { return parse(file, data, nil) }

func parse(file string, data []byte, files *userFiles) (*Manifest, error) {
	text, err := input.Decode(file, data)
	if err != nil {
		return nil, err
	}
	if err := checkSize(text); err != nil {
		return nil, &input.Error{File: file, Line: 1, Cause: fmt.Errorf("the manifest is %w", err)}
	}
	d := &decoder{
		source: source{file, tighten(text)}, files: files,
		blocksOf: map[rowKind][]BlockName{}, mentions: map[string][]mention{},
	}
	d.certified = Certified{make(map[BlockName]bool), make(map[BlockName]bool)}
	root, err := d.parse()
	if err != nil {
		return nil, err
	}
	// A newer format may have keys that this one lacks, so it is looked at first.
	if top := (section{decoder: d, node: root}); top.number(param.Format, format) > format {
		d.fail(top.at("format"), fmt.Errorf("format %s is newer than this program's %d: upgrade selfish",
			top.get("format", ""), format))
	}
	top := d.section(root, "a manifest", "format", "name", "seed",
		"sweep", "threshold", "enclosure", "delay", "double_spend", "attack", "attack_threshold",
		"table", "figure", "claims", "published", "archive")
	m := &Manifest{Name: top.name(newNamespace(), "study", strings.ToLower), Seed: int64(top.number(param.Seed, 1))}
	m.Folder = m.Name
	if !top.has("name") {
		m.Folder = cmp.Or(stem(file), m.Name)
	}
	m.Folder = slug.Folder(m.Folder)
	m.Sweeps = each(top, "sweep", d.sweep)
	m.Thresholds = each(top, "threshold", d.threshold)
	m.Enclosures = each(top, "enclosure", d.enclosure)
	m.Delays = each(top, "delay", d.delay)
	m.DoubleSpends = each(top, "double_spend", d.doubleSpend)
	m.Rules = make(map[ProtocolName][]byte)
	if files != nil {
		files.name(top)
		m.Rules, m.Originals = files.texts, files.originals
	}
	top.addScoreboardBlocks()
	m.Attacks = each(top, "attack", d.attack)
	m.AttackThresholds = each(top, "attack_threshold", d.attackThreshold)
	m.Certified = d.certified
	if d.points == 0 {
		d.fail(root, errors.New("there is nothing to compute: "+
			"add a [[sweep]] with alpha and gamma, or start from selfish init"))
	}
	if top.has("published") {
		m.Comparison = d.comparison(top.at("published"))
	}
	m.readExhibits(top)
	if top.has("claims") {
		m.Claims = d.claims(top.at("claims"))
	}
	if top.has("archive") {
		m.Archive = d.archive(top.at("archive"))
	}
	m.TOML = d.understood.String()
	if err := checkSize(m.TOML); err != nil {
		d.fail(root, fmt.Errorf("with its defaults filled in, as a run stores it, the manifest is %w: "+
			"split the study, or use ranges", err))
	}
	if d.err != nil {
		return nil, d.err
	}
	d.noteNearMisses()
	m.Notes = d.notes
	return m, nil
}

// each reads the blocks of one kind.
func each[Block any](top section, kind string, read func(*node, namespace) Block) []Block {
	var blocks []Block
	names := newNamespace()
	for i, n := range top.items(kind) {
		if i == maxBlocks {
			top.fail(n, fmt.Errorf("there are more than the limit of %d [[%s]] blocks", maxBlocks, kind))
		}
		if top.err != nil {
			break
		}
		blocks = append(blocks, read(n, names))
	}
	return blocks
}

func (s section) blockName(names namespace) BlockName {
	return BlockName(s.name(names, strings.ReplaceAll(strings.Trim(s.header, "[]"), "_", "-"), strings.ToLower))
}

// networks reads gamma and tie_breaking. Under uniform tie breaking γ has no
// effect, and all its values are the one point 0.5.
func (s section) networks() (gamma list, ties solver.TieBreaking) {
	if ties = oneOf(s, "tie_breaking", solver.FirstSeen, solver.Uniform); ties == solver.FirstSeen {
		return s.list(param.Gamma, required), ties
	}
	s.readList(param.Gamma, "0.5")
	s.fail(s.node, gamma.Add(param.Gamma, "0.5"))
	s.echo("gamma", gamma.Literal())
	return gamma, ties
}

func (s section) truncation() int { return int(s.number(param.Truncation, solver.DefaultTruncation)) }

// certificates is not written down if it is left out, so that a manifest which
// has no need of it stays one that the first release can read.
func (s section) certificates() bool { return s.has("certificates") && s.flag("certificates", false) }

func (d *decoder) sweep(n *node, names namespace) Sweep {
	s := d.block(n, "[[sweep]]", "name", "alpha", "gamma", "tie_breaking", "truncation", "epsilon", "at_edge",
		"policies", "rounds", "simulate_sm1", "audit_edge", "certificates")
	name, alpha := s.blockName(names), s.list(param.Alpha, required)
	gamma, ties := s.networks()
	if !s.fits(alpha, gamma) {
		return Sweep{}
	}
	b := Sweep{
		Name: name, Alpha: s.values(alpha), Networks: Networks{s.values(gamma), ties},
		Truncation:  s.truncation(),
		Epsilon:     s.number(param.Epsilon, solver.DefaultEpsilon),
		AtEdge:      oneOf(s, "at_edge", solver.AdoptAtEdge, solver.OverrideAtEdge),
		Policies:    s.flag("policies", true),
		Rounds:      int64(s.number(param.Rounds, 0)),
		SimulateSM1: s.flag("simulate_sm1", false),
		AuditEdge:   s.flag("audit_edge", false),
	}
	d.certified.Sweeps[name] = s.certificates()
	if b.Rounds > 0 && !b.Policies {
		s.fail(
			s.at("policies"),
			errors.New("policies = false needs rounds = 0, since a simulation plays the stored policy"),
		)
	}
	if b.Rounds == 0 && b.SimulateSM1 {
		s.fail(s.at("simulate_sm1"), errors.New("simulate_sm1 = true needs rounds above 0"))
	}
	s.gives(name, revenues)
	if b.Policies && len(b.Alpha)*len(b.Gamma) == 1 {
		s.gives(name, onePolicy)
	}
	if b.Rounds > 0 {
		s.gives(name, simulations)
	}
	return b
}

func (s section) payments() (confirmations, value list) {
	return s.list(param.Confirmations, fmt.Sprint(DefaultConfirmations)), s.list(param.Value, "0")
}

func (d *decoder) threshold(n *node, names namespace) Threshold {
	s := d.block(n, "[[threshold]]", "name", "gamma", "tie_breaking", "truncation", "epsilon", "confirmations", "value")
	name := s.blockName(names)
	gamma, ties := s.networks()
	var confirmations, value list
	if s.has("confirmations") || s.has("value") {
		confirmations, value = s.payments()
		s.gives(name, thresholds, paidThresholds)
	} else {
		s.gives(name, thresholds, plainThresholds)
	}
	if !s.fits(gamma, confirmations, value) {
		return Threshold{}
	}
	return Threshold{
		Name: name, Networks: Networks{s.values(gamma), ties},
		Confirmations: confirmations.Integers(), Value: s.values(value),
		Truncation: s.truncation(),
		Epsilon:    s.number(param.Epsilon, solver.DefaultEpsilon),
	}
}

func (d *decoder) enclosure(n *node, names namespace) Enclosure {
	s := d.block(n, "[[enclosure]]", "name", "alpha", "gamma", "tie_breaking", "width", "budget", "certificates")
	name, alpha := s.blockName(names), s.list(param.Alpha, required)
	gamma, ties := s.networks()
	if !s.fits(alpha, gamma) {
		return Enclosure{}
	}
	s.gives(name, enclosures)
	b := Enclosure{
		Name: name, Alpha: s.values(alpha), Networks: Networks{s.values(gamma), ties},
		Width:  s.number(param.Width, solver.DefaultWidth),
		Budget: int(s.number(param.Budget, solver.DefaultBudget)),
	}
	d.certified.Enclosures[name] = s.certificates()
	return b
}

func (d *decoder) delay(n *node, names namespace) Delay {
	s := d.block(n, "[[delay]]", "name", "alpha", "delay", "return_delay", "block_interval", "blocks", "k", "trials")
	name, alpha, out := s.blockName(names), s.list(param.DelayAlpha, required), s.list(param.Delay, required)
	var back list
	if s.has("return_delay") {
		back = s.list(param.ReturnDelay, required)
	}
	if !s.fits(alpha, out, back) {
		return Delay{}
	}
	s.gives(name, delays)
	b := Delay{
		Name: name, Alpha: s.values(alpha), Delay: s.values(out), ReturnDelay: s.values(back),
		BlockInterval: s.number(param.BlockInterval, DefaultBlockInterval),
		Blocks:        int64(s.number(param.Blocks, DefaultBlocks)),
		K:             int64(s.number(param.K, 0)),
		Trials:        int64(s.number(param.Trials, 0)),
	}
	s.fail(s.at("delay"), param.Delay.WithinIntervals(b.Delay, b.BlockInterval))
	s.fail(s.at("return_delay"), param.ReturnDelay.WithinIntervals(b.ReturnDelay, b.BlockInterval))
	return b
}

func (d *decoder) doubleSpend(n *node, names namespace) DoubleSpend {
	s := d.block(n, "[[double_spend]]", "name", "alpha", "gamma", "tie_breaking", "confirmations", "value",
		"truncation", "policy", "block_interval", "rounds", "rate")
	name, alpha := s.blockName(names), s.list(param.Alpha, required)
	gamma, ties := s.networks()
	confirmations, value := s.payments()
	if !s.fits(alpha, gamma, confirmations, value) {
		return DoubleSpend{}
	}
	s.gives(name, doubleSpends)
	b := DoubleSpend{
		Name: name, Alpha: s.values(alpha), Networks: Networks{s.values(gamma), ties},
		Confirmations: confirmations.Integers(), Value: s.values(value),
		Truncation:    s.truncation(),
		Policy:        oneOf(s, "policy", Optimal, SM1, Honest),
		BlockInterval: s.number(param.BlockInterval, DefaultBlockInterval),
		Rounds:        int64(s.number(param.Rounds, 0)),
	}
	if s.has("rate") {
		b.Rate = s.number(param.Rate, 1)
	}
	return b
}

func (d *decoder) archive(n *node) Archive {
	s := d.block(n, "[archive]", "title", "description", "creators", "licence", "license", "date")
	if s.has("licence") && s.has("license") {
		s.fail(s.at("license"), errors.New("license and licence are one key: give one of them"))
	}
	a := Archive{
		Title: s.line("title", ""), Description: s.line("description", ""),
		Licence: s.line("licence", s.get("license", "")), Date: s.line("date", ""),
		Creators: slices.DeleteFunc(s.lines("creators"), func(name string) bool { return name == "" }),
	}
	echoAll(s, "creators", a.Creators)
	if _, err := time.Parse(time.DateOnly, a.Date); a.Date != "" && err != nil {
		s.fail(s.at("date"), fmt.Errorf("date = %s is not a day: write year-month-day, as in 2026-12-21",
			input.Excerpt(a.Date)))
	}
	return a
}
