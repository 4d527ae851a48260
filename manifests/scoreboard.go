package manifests

import (
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/internal/slug"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// A Scoreboard is the setting in which a table of that kind compares protocols.
type Scoreboard struct {
	Alpha float64
	// Confirmations is the least depth of the reorganisations that it counts.
	Confirmations int
	// BlockInterval, in seconds, turns their rate into a time.
	BlockInterval float64
}

const (
	scoreboardAlpha         = 1.0 / 3
	scoreboardConfirmations = 11
	// builtInProtocols stands for them all in a scoreboard's list.
	builtInProtocols = "built-in"
)

var scoreboardKeys = []string{"protocols", "alpha", "confirmations", "block_interval"}

// scoreboard reads the keys that only this kind has. The stored manifest has no list of
// protocols, but the blocks that [section.addScoreboardBlocks] made of it.
func (m *Manifest) scoreboard(s section, kind TableKind, from []BlockName) Scoreboard {
	if kind != ScoreboardTable {
		for _, key := range scoreboardKeys {
			if s.has(key) {
				s.fail(s.at(key), fmt.Errorf("%s applies to the kind %s, not to %s", key, ScoreboardTable, kind))
			}
		}
		return Scoreboard{}
	}
	board := Scoreboard{
		Alpha:         s.number(param.AttackAlpha, scoreboardAlpha),
		Confirmations: int(s.number(param.Confirmations, scoreboardConfirmations)),
		BlockInterval: s.number(param.BlockInterval, DefaultBlockInterval),
	}
	shown := setOf(from)
	hasAlpha := func(b Attack) bool { return shown[b.Name] && slices.Contains(b.Alpha, board.Alpha) }
	if !slices.ContainsFunc(m.Attacks, hasAlpha) {
		s.fail(s.at("alpha"), fmt.Errorf(
			"this scoreboard is at alpha = %s, which none of its [[attack]] blocks has: set alpha, or list protocols",
			param.Label(board.Alpha)))
	}
	return board
}

// addScoreboardBlocks writes the blocks that a scoreboard's list of protocols stands for, as a
// user would have, and adds their names to its key from. A fault in one is blamed on the list.
func (top section) addScoreboardBlocks() {
	taken := map[string]bool{"attack-threshold": true} // which a block with no name gets
	for _, block := range slices.Concat(top.items("attack"), top.items("attack_threshold")) {
		if name := block.byKey["name"]; name != nil {
			taken[strings.ToLower(strings.TrimSpace(name.text))] = true
		}
	}
	for _, n := range top.items("table") {
		table := section{top.decoder, n, "[[table]]"}
		if enum.Fold(table.get("kind", "")) != string(ScoreboardTable) {
			continue
		}
		if !table.has("protocols") {
			if !top.has("attack") {
				top.fail(n, errors.New(
					`this scoreboard has nothing to show: add protocols = ["built-in", "mine.star"]`))
			}
			continue
		}
		for _, item := range table.members("protocols", table.at("protocols")) {
			for _, name := range protocolsNamed(table.scalar("protocols", item)) {
				if top.err == nil {
					entrant{top, table, item.offset, name, taken}.addBlocks()
				}
			}
		}
	}
}

func protocolsNamed(written string) (names []ProtocolName) {
	if enum.Fold(written) != enum.Fold(builtInProtocols) {
		return []ProtocolName{ProtocolName(written)}
	}
	for _, p := range rulefile.All() {
		names = append(names, ProtocolName(p.Name))
	}
	return names
}

// An entrant is one protocol in a scoreboard's list.
type entrant struct {
	top, table section
	offset     int
	name       ProtocolName
	// taken has the names of all blocks, in lower case.
	taken map[string]bool
}

// givesTime matches a rule that names the time of an outcome.
var givesTime = regexp.MustCompile(`(?m)^[^#\n]*(?:\btime\s*=[^=]|["']time["'])`)

// addBlocks asks all that the model can answer, at its defaults and γ = 0.
func (e entrant) addBlocks() {
	p, err := e.load()
	if err != nil {
		e.top.fail(&node{offset: e.offset}, err)
		return
	}
	can := func(o protocol.Objective) bool { return p.Model.Cannot[o] == "" }
	timed := p.Rule == nil || givesTime.Match(p.Rule)
	common := []string{"protocol", string(e.name)}
	settings := make(protocol.Settings)
	if p.Model.Validate(protocol.Point{Settings: protocol.Settings{"gamma": {}}, Objective: answerable(p.Model),
		Per: protocol.PerTime, Confirmations: 1}) == nil {
		common, settings["gamma"] = append(common, "gamma", "0"), protocol.Number(0)
	}
	attack := append(slices.Clip(common), "alpha", e.table.get("alpha", param.Label(scoreboardAlpha)))
	if can(protocol.Revenue) {
		e.add("attack", "revenue", attack)
		e.add("attack_threshold", "threshold", common)
		if t, ok := shorterTruncation(p.Model, settings); ok {
			e.add("attack_threshold", "threshold-shorter", append(common, "truncation", fmt.Sprint(t)))
		}
	}
	if timed && can(protocol.Censorship) {
		e.add("attack", "censorship", append(attack, "objective", protocol.Censorship.String()))
	}
	if timed && can(protocol.Disruption) {
		depth := e.table.get("confirmations", fmt.Sprint(scoreboardConfirmations))
		e.add("attack", "disruption", append(attack, "objective", protocol.Disruption.String(),
			"per", protocol.PerTime.String(), "confirmations", depth))
	}
}

// answerable returns an objective that a model does not refuse.
func answerable(model *protocol.Protocol) (o protocol.Objective) {
	for o < protocol.Censorship && model.Cannot[o] != "" {
		o++
	}
	return o
}

func (e entrant) load() (Protocol, error) {
	switch {
	case !e.name.IsRule():
		return LoadProtocol(context.Background(), e.name)
	case e.top.files == nil:
		return Protocol{}, errors.New("a stored manifest has a scoreboard's blocks, and no list of rule files")
	}
	return e.top.files.rule(e.name)
}

// shorterTruncation returns ⌊0.8 T⌋, at which a second threshold shows how much T matters.
func shorterTruncation(model *protocol.Protocol, settings protocol.Settings) (int, bool) {
	settings, err := model.Settle(settings)
	t, ok := settings.Truncation()
	if err != nil || !ok {
		return 0, false
	}
	t = 4 * t / 5
	settings["truncation"] = protocol.Number(float64(t))
	return t, t >= 2 && model.Validate(protocol.Point{Settings: settings}) == nil
}

// add writes one block, whose keys alternate with their values.
func (e entrant) add(kind, question string, keys []string) {
	file := path.Base(cleanPath(string(e.name)))
	stem := slug.Of(strings.TrimSuffix(file, path.Ext(file)), "rule") + "-" + question
	name := stem
	for n := 2; e.taken[name]; n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	e.taken[name] = true
	block := newTable(e.offset)
	for pair := range slices.Chunk(append([]string{"name", name}, keys...), 2) {
		key := block.adopt(&node{offset: e.offset, key: pair[0], text: pair[1]})
		if slices.Contains(scoreboardKeys, key.key) && e.table.has(key.key) {
			key.offset = e.table.at(key.key).offset
		}
	}
	e.top.extend(kind, block)
	e.table.extend("from", &node{offset: e.offset, text: name})
}

// extend adds an item to the list of a key, which may have been one value, or left out.
func (t *node) extend(key string, item *node) {
	list := t.adopt(&node{shape: array, offset: item.offset, key: key})
	if list.shape != array {
		*list = node{shape: array, offset: list.offset, key: list.key, children: []*node{new(*list)}}
	}
	list.children = append(list.children, item)
}
