package manifests

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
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

var scoreboardKeys = []string{"protocols", "alpha", "confirmations", "block_interval", "truncation"}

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
	if s.has("truncation") && !s.has("protocols") {
		s.fail(s.at("truncation"), errors.New("truncation applies to a list of protocols: a block has its own"))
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
	top.implied, top.auxiliary = make(map[BlockName]bool), make(map[BlockName]bool)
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

// searchTruncations are for the built-in models whose threshold, some hundred solves, would take many minutes
// at their default. A threshold lies at a small α, where forks are short.
var searchTruncations = map[ProtocolName]int{"smallest-hash": 20, "fruitchains": 10}

// addBlocks asks all that the model can answer, at its defaults and γ = 0.
func (e entrant) addBlocks() {
	p, err := e.load()
	if err != nil {
		e.top.fail(&node{offset: e.offset}, err)
		return
	}
	can := func(o protocol.Objective) bool { return p.Model.Cannot[o] == "" }
	common, settings := []string{"protocol", string(e.name)}, make(protocol.Settings)
	if allows(p.Model, protocol.Settings{"gamma": protocol.Number(0)}) {
		common, settings["gamma"] = append(common, "gamma", "0"), protocol.Number(0)
	}
	defaults, _ := p.Model.Settle(nil)
	t, truncated := defaults.Truncation()
	at := func(t int) []string {
		if !truncated {
			return slices.Clip(common)
		}
		return slices.Concat(common, []string{"truncation", fmt.Sprint(t)})
	}
	search := cmp.Or(searchTruncations[p.Name], t)
	if e.table.has("truncation") {
		given, err := param.Truncation.Parse(e.table.get("truncation", ""))
		if err != nil {
			e.top.fail(e.table.at("truncation"), err)
			return
		}
		t, search = int(given.Float()), int(given.Float())
	}
	attack := slices.Clip(append(at(t), "alpha", e.table.get("alpha", param.Label(scoreboardAlpha))))
	if can(protocol.Revenue) {
		e.add("attack", "revenue", attack)
		e.add("attack_threshold", "threshold", at(search))
		// A second search shows how much T matters.
		shorter := 4 * search / 5
		if truncated && shorter >= 2 && allows(p.Model, withTruncation(settings, shorter)) {
			e.top.auxiliary[e.add("attack_threshold", "threshold-shorter", at(shorter))] = true
		}
	}
	if p.Rule != nil && !e.givesTime(p.Model, settings) {
		return
	}
	if can(protocol.Censorship) {
		e.add("attack", "censorship", append(attack, "objective", protocol.Censorship.String()))
	}
	if can(protocol.Disruption) {
		depth := e.table.get("confirmations", fmt.Sprint(scoreboardConfirmations))
		e.add("attack", "disruption", append(attack, "objective", protocol.Disruption.String(),
			"per", protocol.PerTime.String(), "confirmations", depth))
	}
}

func withTruncation(settings protocol.Settings, t int) protocol.Settings {
	settings = maps.Clone(settings)
	settings["truncation"] = protocol.Number(float64(t))
	return settings
}

// pointOf puts a question that a model does not refuse.
func pointOf(model *protocol.Protocol, settings protocol.Settings) protocol.Point {
	at := protocol.Point{Alpha: scoreboardAlpha, Settings: settings, Per: protocol.PerTime, Confirmations: 1}
	for at.Objective < protocol.Censorship && model.Cannot[at.Objective] != "" {
		at.Objective++
	}
	return at
}

func allows(model *protocol.Protocol, settings protocol.Settings) bool {
	return model.Validate(pointOf(model, settings)) == nil
}

var errTimed = errors.New("an outcome takes time")

// givesTime explores a rule's model, with short forks if it can, until an outcome takes time. A rule that
// fails here, or is too large, counts as giving it: if it does not, the run says what is wrong.
func (e entrant) givesTime(model *protocol.Protocol, settings protocol.Settings) bool {
	const short, memory = 6, 64 << 20
	if allows(model, withTruncation(settings, short)) {
		settings = withTruncation(settings, short)
	}
	opts := protocol.Options{MaxMemory: memory}
	_, err := model.Transitions(e.top.files.ctx, pointOf(model, settings), opts, func(t protocol.Transition) error {
		if t.Time > 0 {
			return errTimed
		}
		return nil
	})
	return err != nil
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

// add writes one block, whose keys alternate with their values, and returns its name.
func (e entrant) add(kind, question string, keys []string) BlockName {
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
	e.top.implied[BlockName(name)] = true
	return BlockName(name)
}

// extend adds an item to the list of a key, which may have been one value, or left out.
func (t *node) extend(key string, item *node) {
	list := t.adopt(&node{shape: array, offset: item.offset, key: key})
	if list.shape != array {
		*list = node{shape: array, offset: list.offset, key: list.key, children: []*node{new(*list)}}
	}
	list.children = append(list.children, item)
}
