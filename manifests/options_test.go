package manifests_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
)

// bothWays reads some options, such as "per=time", as keys and as flags.
func bothWays(options string) (keys, flags manifests.Attack, keysErr, flagsErr error) {
	text, texts := "[[attack]]\nprotocol = 'bitcoin'\nalpha = 0.3\n", make(map[string]string)
	for option := range strings.FieldsSeq(options) {
		name, value, _ := strings.Cut(option, "=")
		text, texts[name] = text+fmt.Sprintf("%s = %q\n", name, value), value
	}
	m, keysErr := manifests.Parse("study.toml", []byte(text))
	if keysErr == nil {
		keys = m.Attacks[0]
		keys.Name, keys.Alpha, keys.Protocol, keys.Settings = "", nil, manifests.Protocol{}, nil
	}
	_, flagsErr = flags.SetOptions(manifests.ForAttacks, texts)
	return keys, flags, keysErr, flagsErr
}

func TestAKeyAndItsFlagMeanTheSame(t *testing.T) {
	usual := func(c manifests.Cases) manifests.Attack { return manifests.Attack{Cases: c, BlockInterval: 600} }
	for options, want := range map[string]manifests.Attack{
		"":                              usual(manifests.Cases{}),
		"per=Time":                      usual(manifests.Cases{Per: protocol.PerTime}),
		"confirmations=2:4:2":           usual(manifests.Cases{Confirmations: []int{2, 4}}),
		"objective=censorship":          usual(manifests.Cases{Objective: protocol.Censorship, Per: protocol.PerTime}),
		"objective=censorship per=time": usual(manifests.Cases{Objective: protocol.Censorship, Per: protocol.PerTime}),
		"objective=disruption": usual(manifests.Cases{
			Objective: protocol.Disruption, Confirmations: []int{6},
		}),
		"objective=double_spend value=1/2": usual(manifests.Cases{
			Objective: protocol.DoubleSpend, Confirmations: []int{6}, Value: []float64{0.5},
		}),
		"skip_gain=true block_interval=120": {SkipGain: true, BlockInterval: 120},
	} {
		keys, flags, keysErr, flagsErr := bothWays(options)
		if keysErr != nil || flagsErr != nil || !reflect.DeepEqual(keys, want) || !reflect.DeepEqual(flags, want) {
			t.Errorf("%s: the keys give %+v, %v, and the flags %+v, %v", options, keys, keysErr, flags, flagsErr)
		}
	}
}

func TestAKeyAndItsFlagAreRefusedAlike(t *testing.T) {
	for options, want := range map[string][2]string{
		"value=3": {
			`:4: value has no effect on revenue: it needs objective = "double-spend"`,
			"--value has no effect on revenue: it needs --objective double-spend",
		},
		"objective=censorship per=rewards": {`:5: censorship implies per = "time"`, "censorship implies --per time"},
		"objective=censorship confirmations=3": {
			":5: confirmations has no effect on censorship", "--confirmations has no effect on censorship",
		},
		"per=tmie":             {`:4: per = "tmie" is not known: did you mean "time"?`, `--per: per = "tmie" is not`},
		"block_interval=1:3:1": {`:4: block_interval = "1:3:1" is not a number`, "--block-interval: block_interval"},
		"confirmations=0":      {":4: confirmations = 0 is below", "--confirmations: confirmations = 0 is below"},
	} {
		_, _, keysErr, flagsErr := bothWays(options)
		for i, err := range []error{keysErr, flagsErr} {
			if err == nil || !strings.Contains(err.Error(), want[i]) {
				t.Errorf("%s: got %v, want %s", options, err, want[i])
			}
		}
	}
}

func TestWhatAProtocolCannotAnswerIsRefusedBeforeAnyWork(t *testing.T) {
	const attack = "[[attack]]\nalpha = 0.6\nprotocol = "
	for text, want := range map[string]string{
		attack + "'ethereum'\nobjective = 'censorship'":                 ":4: ethereum cannot answer",
		attack + "'bitcoin'\nset = { eclipsed = [0, 0.45] }":            ":2: ",
		attack + "'bitcoin'\nstrategies = ['sm2']":                      `:4: bitcoin has no strategy "sm2"`,
		attack + "'bitcoin'\nstrategies = ['none.csv']":                 ":4: none.csv",
		attack + "'ethereum'\ntie_breaking = 'uniform'":                 `:4: ethereum has no parameter "tie_breaking"`,
		"[[attack]]\nprotocol = 'bitcoin'\nalpha = 1":                   ":3: alpha = 1 is not below 1",
		"[[attack_threshold]]\nprotocol = 'bitcoin'\nconfirmations = 3": ":3: confirmations has no effect on revenue",
		"[[attack_threshold]]\nprotocol = 'bitcoin'\nskip_gain = true":  `:3: "skip_gain" is not a key`,
	} {
		if _, err := manifests.Parse("study.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", text, err, want)
		}
	}
}

func TestOptionsAreStoredAsTheyWereUnderstood(t *testing.T) {
	m, err := manifests.Parse("study.toml", []byte(`[[attack]]
protocol = "Bitcoin"
alpha = "0.4:0.6:0.1"
Tie-Breaking = "Uniform"
per = "TIME"
confirmations = 11
skip-gain = True
block_interval = "120"
strategies = ["SM1", "sm1", "optimal"]`))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`tie_breaking = "uniform"`, "per = \"time\"\nconfirmations = 11\nblock_interval = 120\nskip_gain = true\n",
		`strategies = ["sm1", "optimal"]`,
	} {
		if !strings.Contains(m.TOML, want) {
			t.Errorf("there is no %s in\n%s", want, m.TOML)
		}
	}
	again, err := manifests.ParseStored("manifest.toml", []byte(m.TOML))
	if err != nil || again.TOML != m.TOML || len(again.Attacks[0].Alpha) != 3 {
		t.Errorf("read again, it is %+v, %v", again, err)
	}
}
