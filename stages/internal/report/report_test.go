package report_test

import (
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/stages"
)

// pageOf runs a manifest that may name the rules in testdata, and returns its report.
func pageOf(t *testing.T, manifest string) string {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	dir := t.TempDir()
	study, out := filepath.Join(dir, "study.toml"), filepath.Join(dir, "out")
	check(os.CopyFS(dir, os.DirFS("testdata")))
	check(os.WriteFile(study, []byte(manifest), 0o600))
	m, err := manifests.Load(study)
	check(err)
	graph, err := stages.Graph(m)
	check(err)
	cache, err := pipeline.OpenCache(t.TempDir(), "test")
	check(err)
	_, err = graph.Run(t.Context(), pipeline.Config{Out: out, Cache: cache})
	check(err)
	page, err := os.ReadFile(filepath.Join(out, stages.ReportFile))
	check(err)
	return string(page)
}

var markup = regexp.MustCompile(`(?s)<svg.*?</svg>|<[^>]*>`)

// firstScreen returns the words of a page's opening.
func firstScreen(page string) string {
	_, opening, _ := strings.Cut(page, "<main>")
	opening, _, _ = strings.Cut(opening, "</section>")
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(opening, " "))), " ")
}

func TestTheFirstScreenSaysWhatWasFound(t *testing.T) {
	for name, c := range map[string]struct {
		manifest    string
		says, lacks []string
	}{
		"no default is named": {
			manifest: `attack = [{protocol = "publish-or-perish", alpha = 0.4, truncation = 8, set = {k = 3}}]`,
			says:     []string{"Against publish-or-perish (T = 8) at α = 0.4, it earns 48.3% of the rewards."},
			lacks:    []string{"Warnings", "(k =", "as_published = false)"},
		},
		"several crossings are no threshold": {
			manifest: `attack_threshold = [{protocol = "window.star"}]`,
			says:     []string{"Under window.star, there is no one threshold: an attack pays at some α"},
			lacks:    []string{"An attack pays from", "no attack was found to pay"},
		},
		"a gain that fades is no threshold": {
			manifest: `attack_threshold = [{protocol = "fading.star"}]`,
			says:     []string{"Under fading.star, there is no sharp threshold"},
			lacks:    []string{"An attack pays from"},
		},
		"thresholds have a range": {
			manifest: `attack_threshold = [{protocol = "bitcoin", truncation = [4, 20], gamma = [0, 0.5]}]`,
			says: []string{"An attack pays from 33.0% of the hash power under bitcoin (γ = 0, T = 20), " +
				"and from as little as 25.0% under bitcoin (T = 20)."},
		},
		"a threshold's warning is shown": {
			manifest: `attack_threshold = [{protocol = "wrong-honest.star"}]`,
			says:     []string{"Warnings wrong-honest.star", "less than honest mining"},
		},
		"a model too small for the question": {
			manifest: `attack = [{protocol = "bitcoin", alpha = 0.3, truncation = 10, ` +
				`objective = "disruption", confirmations = 11}]`,
			says: []string{"Warnings bitcoin", "nothing in the model undoes 11", "reorganisation at no point."},
		},
		"a tiny rate keeps its digits": {
			manifest: `attack = [{protocol = "bitcoin", alpha = 0.1, gamma = 0, ` +
				`objective = "disruption", confirmations = 30}]`,
			says: []string{"it can undo 30 or more blocks once in 2.53e+15 block rewards."},
		},
		"per time is told from per reward": {
			manifest: `attack = [{protocol = "bitcoin", alpha = 0.4, truncation = 6, per = "time"}]`,
			says:     []string{"beats honest mining at no point, if earnings are counted per time."},
		},
		"censorship": {
			manifest: `attack = [{protocol = "bitcoin", alpha = 0.25, gamma = 1, objective = "censorship"}]`,
			says:     []string{"lose 33.3% of their pay.", "Censorship The share of their pay"},
		},
		"best is for honest miners": {
			manifest: `threshold = [{gamma = [0, 0.5]}]`,
			says:     []string{"32.9% of the hash power (γ = 0) at best for honest miners, and from 25.0% (γ = 0.5)"},
		},
		"a scoreboard and the other blocks each have their sentences": {
			manifest: `attack = [{name = "own", protocol = "bitcoin", alpha = 0.25, gamma = 1}]
			attack_threshold = [{name = "own", protocol = "fading.star"}]
			table = [{kind = "scoreboard", protocols = ["bitcoin", "unpredictable-ties"]}]`,
			says: []string{
				"it earns 33.7% of the rewards under bitcoin (γ = 0). That is the best for honest miners, " +
					"and the worst is 41.5% of the rewards under unpredictable-ties.",
				"from as little as 23.2% under unpredictable-ties.",
				"at the one point. Against bitcoin (γ = 1) at α = 0.25, it earns 33.3%", "Under fading.star,",
			},
		},
		"a ranking does not part what the truncation cannot": {
			manifest: `attack = [{protocol = "bitcoin", alpha = 0.45, gamma = [0, 0.05], truncation = 10}]
			figure = [{kind = "ranking"}]`,
			says:  []string{"under bitcoin (γ = 0, T = 10), with 1 more too near to be ranked apart."},
			lacks: []string{"the worst"},
		},
		"a ranking names all that share a rank": {
			manifest: `attack = [
				{protocol = "bitcoin", alpha = 0.2, gamma = [0, 0.5, 1], truncation = 10},
			]
			figure = [{kind = "ranking"}]`,
			says: []string{"it earns 20.0% of the rewards under bitcoin (γ = 0, T = 10) and bitcoin (T = 10). " +
				"That is the best for honest miners, and the worst is 25.0% " +
				"of the rewards under bitcoin (γ = 1, T = 10)."},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := firstScreen(pageOf(t, c.manifest))
			for _, phrase := range c.says {
				if !strings.Contains(got, phrase) {
					t.Errorf("%q is not in\n%s", phrase, got)
				}
			}
			for _, phrase := range c.lacks {
				if strings.Contains(got, phrase) {
					t.Errorf("%q is in\n%s", phrase, got)
				}
			}
		})
	}
}

func TestAScoreboardOpensThePage(t *testing.T) {
	page := pageOf(t, `attack = [{name = "mine", protocol = "ethereum", alpha = "1/3", truncation = 4}]
		figure = [{kind = "attack"}]
		table = [{kind = "attack"}, {kind = "scoreboard", name = "board", from = "mine"}]`)
	board, findings := strings.Index(page, `id="table.board"`), strings.Index(page, "What this study finds")
	if board < 0 || board > findings || findings > strings.Index(page, "<svg") {
		t.Errorf("the scoreboard is at %d, and the findings at %d", board, findings)
	}
	if n := strings.Count(page, `id="table.board"`); n != 1 {
		t.Errorf("it is shown %d times", n)
	}
	if n := strings.Count(page, "never includes an honest uncle"); n != 1 {
		t.Errorf("where the model flatters is said %d times", n)
	}
}
