package manifests

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAScoreboardIsStoredAsItsBlocks(t *testing.T) {
	folder := t.TempDir()
	const rule = `def start(p): return 0
def actions(p, s): return ["go"]
def step(p, s, action): return [outcome(0, 1, others = 1)]  # time = 1
`
	if err := os.WriteFile(filepath.Join(folder, "mine.star"), []byte(rule), 0o666); err != nil {
		t.Fatal(err)
	}
	m, err := Parse(filepath.Join(folder, "study.toml"), []byte(`
[attack]
name = "mine-revenue"
protocol = "ethereum"
alpha = 0.25
[[table]]
kind = "Scoreboard"
alpha = "25%"
protocols = ["built-in", "mine.star"]
from = "mine-revenue"`))
	if err != nil {
		t.Fatal(err)
	}
	from := m.Tables[0].From
	if len(m.Protocols()) != 11 || len(from) != len(m.Attacks)+len(m.AttackThresholds) {
		t.Errorf("%d protocols have the blocks %v", len(m.Protocols()), from)
	}
	// The rule has neither time nor a truncation, and its first name is taken.
	if last := from[len(from)-2:]; last[0] != "mine-revenue-2" || last[1] != "mine-threshold" {
		t.Errorf("the rule's blocks are %v", last)
	}
	for _, b := range m.Attacks[1:] {
		if gamma := b.combination(0)["gamma"]; b.Alpha[0] != 0.25 || gamma.Float() != 0 {
			t.Errorf("%s is at α = %v and γ = %v", b.Name, b.Alpha, gamma)
		}
	}
	stored, err := ParseStored("manifest.toml", []byte(m.TOML))
	if err != nil || strings.Contains(m.TOML, "protocols =") ||
		stored.Tables[0].Scoreboard != (Scoreboard{0.25, 11, 600}) {
		t.Errorf("%v in\n%s", err, m.TOML)
	}
}

func TestAFaultInAnExhibitNamesItsLine(t *testing.T) {
	const attack = "[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.3\n"
	const board = "[[table]]\nkind = 'scoreboard'\n"
	for text, want := range map[string]string{
		attack + "[[figure]]\nkind = 'attack'\nx = 'gama'":  `:6: x = "gama" is nothing that this figure's blocks have`,
		attack + "[[figure]]\nkind = 'attack'\nx = 'value'": `:6: x = "value" is nothing`,
		attack + "[[figure]]\nkind = 'ranking'\nx = 'k'":    ":6: x applies to the kinds attack and attack-threshold",
		attack + "[[table]]\nkind = 'attack'\nalpha = 0.3":  ":6: alpha applies to the kind scoreboard",
		attack + board: ":4: this scoreboard is at alpha = 1/3, which none",
		board:          ":1: this scoreboard has nothing to show",
		board + "protocols = ['bitcoin',\n'etherium']":    `:4: protocol "etherium" is not known`,
		board + "protocols = []":                          ":3: protocols is an empty list",
		board + "protocols = 'bitcoin'\nalpha = 33":       ":4: alpha = 33",
		board + "protocols = 'bitcoin'\nalpha = [0.1, 0]": ":4: alpha takes a single value",
		board + "protocols = 'none.star'":                 ":3: none.star",
	} {
		if _, err := Parse("study.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %s", text, err, want)
		}
	}
}

func TestAScoreboardFindsTimeByRunningTheRule(t *testing.T) {
	const head = "def start(p): return 0\ndef actions(p, s): return ['go']\ndef step(p, s, action): return "
	for rule, blocks := range map[string]int{
		head + "[outcome(0, 1, 0, 1, 0, 1)]":             3,
		head + "[outcome(0, 1, others = 1)]\ntime = 600": 1,
	} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "a.star"), []byte(rule), 0o666); err != nil {
			t.Fatal(err)
		}
		m, err := Parse(filepath.Join(folder, "a.toml"), []byte("[[table]]\nkind = 'scoreboard'\nprotocols = 'a.star'"))
		if err != nil {
			t.Fatal(err)
		}
		if len(m.Attacks) != blocks {
			t.Errorf("%s\ngets %d attacks, want %d", rule, len(m.Attacks), blocks)
		}
	}
}

func TestAScoreboardsBlocksStayOutOfTheUsersFigures(t *testing.T) {
	m, err := Parse("a.toml", []byte("[[attack]]\nprotocol = 'ethereum'\nalpha = 0.4\n"+
		"[[table]]\nkind = 'scoreboard'\nprotocols = 'bitcoin'\ntruncation = 10"))
	if err != nil {
		t.Fatal(err)
	}
	stored, err := ParseStored("manifest.toml", []byte(m.TOML))
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	for _, f := range stored.Figures {
		got += fmt.Sprint(f.Kind, f.From)
	}
	for _, b := range stored.AttackThresholds {
		got += b.combination(0)["truncation"].String() + ";"
	}
	if want := "attack[attack]attack-threshold[bitcoin-threshold]attack-depths[attack]10;8;"; got != want {
		t.Errorf("got %s", got)
	}
}
