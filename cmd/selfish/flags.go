package main

import (
	"cmp"
	"context"
	"encoding"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/cmd/selfish/internal/policyfile"
	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/param"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/stages"
)

func flagName(d param.Domain) string { return strings.ReplaceAll(d.Name, "_", "-") }

// A numberFlag is one number of a domain.
type numberFlag struct {
	domain param.Domain
	value  float64
}

func addNumber(c *cobra.Command, d param.Domain, fallback float64, usage string) *numberFlag {
	f := &numberFlag{d, fallback}
	c.Flags().Var(f, flagName(d), usage)
	return f
}

func (f *numberFlag) Type() string   { return "NUMBER" }
func (f *numberFlag) String() string { return param.Label(f.value) }

func (f *numberFlag) Set(text string) error {
	n, err := f.domain.Parse(text)
	if err == nil {
		f.value = n.Float()
	}
	return err
}

// A listFlag is a LIST of a domain. Giving the flag again adds to it.
type listFlag struct {
	param.List
	domain param.Domain
	text   string
	given  bool
	stderr func() io.Writer
}

// addList adds a flag that is empty by default if fallback is.
func addList(c *cobra.Command, d param.Domain, fallback, usage string) *listFlag {
	f := &listFlag{domain: d, text: fallback, stderr: c.ErrOrStderr}
	f.List, _ = d.ParseList(fallback)
	c.Flags().Var(f, flagName(d), usage)
	return f
}

func (f *listFlag) Type() string   { return "LIST" }
func (f *listFlag) String() string { return f.text }

func (f *listFlag) Set(text string) (err error) {
	if f.given {
		text = f.text + "," + text
	}
	f.text, f.given = text, true
	if f.List, err = f.domain.ParseList(text); err != nil && param.HasComma(text) && strings.HasPrefix(text, "0,") {
		err = fmt.Errorf("%w (a comma separates the numbers of a list, so write decimals with a point)", err)
	}
	return err
}

// checkLists refuses a list that is missing, and a grid that is too large. It
// says what the lists left out.
func checkLists(lists ...*listFlag) error {
	var grid []param.List
	for _, l := range lists {
		if l.Len() == 0 {
			return misuse("--%s is required", flagName(l.domain))
		}
		for _, note := range l.Notes() {
			fmt.Fprintln(l.stderr(), note)
		}
		grid = append(grid, l.List)
	}
	if param.Points(grid...) > param.MaxPoints {
		return misuse("the lists make %w", param.ErrTooMany)
	}
	return nil
}

// A choiceFlag is a value of one of the solver's enumerations.
type choiceFlag struct {
	choice
	names string
}

type choice interface {
	encoding.TextUnmarshaler
	fmt.Stringer
}

func (f choiceFlag) Type() string          { return f.names }
func (f choiceFlag) Set(text string) error { return f.UnmarshalText([]byte(text)) }

// A memoryFlag puts its limit into its command's context, where package stages finds it.
type memoryFlag struct {
	command *cobra.Command
	text    string
}

func addMaxMemory(c *cobra.Command) {
	fallback := fmt.Sprintf("%dGiB", protocol.DefaultMaxMemory>>30)
	c.Flags().Var(&memoryFlag{c, fallback}, "max-memory",
		"the most memory for one model of a protocol; a rule's budget of steps grows with it")
}

func (f *memoryFlag) Type() string   { return "SIZE" }
func (f *memoryFlag) String() string { return f.text }

func (f *memoryFlag) Set(text string) error {
	bytes, err := param.ParseMemory(text)
	if err == nil {
		f.text = text
		f.command.SetContext(stages.WithMaxMemory(cmp.Or(f.command.Context(), context.Background()), bytes))
	}
	return err
}

// networkFlags describe the honest nodes.
type networkFlags struct {
	gamma *listFlag
	ties  solver.TieBreaking
}

func addNetworks(c *cobra.Command) *networkFlags {
	const usage = "the share of honest power that follows the attacker in a race, in [0, 1]"
	f := &networkFlags{gamma: addList(c, param.Gamma, "", usage)}
	c.Flags().Var(
		choiceFlag{&f.ties, "first-seen|uniform"}, "tie-breaking",
		"how honest nodes break a tie; uniform needs no --gamma",
	)
	return f
}

// networks checks the grid that γ makes with the other lists.
func (f *networkFlags) networks(others ...*listFlag) (manifests.Networks, error) {
	if f.ties == solver.Uniform {
		return manifests.Networks{Gamma: []float64{0.5}, TieBreaking: f.ties}, checkLists(others...)
	}
	if err := checkLists(append(others, f.gamma)...); err != nil {
		return manifests.Networks{}, err
	}
	return manifests.Networks{Gamma: f.gamma.Values()}, nil
}

func addAlpha(c *cobra.Command) *listFlag {
	return addList(c, param.Alpha, "", "the attacker's share of the hash power, in [0, 0.5)")
}

func addTruncation(c *cobra.Command) *numberFlag {
	return addNumber(c, param.Truncation, solver.DefaultTruncation, "T, the longest fork in the model")
}

func addSeed(c *cobra.Command) *numberFlag {
	return addNumber(c, param.Seed, 1, "the seed of each simulation")
}

// sweepFlags describe a grid of truncated models.
type sweepFlags struct {
	*networkFlags
	alpha      *listFlag
	truncation *numberFlag
	atEdge     solver.AtEdge
}

func addSweep(c *cobra.Command) *sweepFlags {
	f := &sweepFlags{alpha: addAlpha(c), networkFlags: addNetworks(c), truncation: addTruncation(c)}
	c.Flags().Var(choiceFlag{&f.atEdge, "adopt|override"}, "at-edge", "what an attacker who is ahead does at T")
	return f
}

func (f *sweepFlags) sweep() (manifests.Sweep, error) {
	networks, err := f.networks(f.alpha)
	if err != nil {
		return manifests.Sweep{}, err
	}
	return manifests.Sweep{
		Alpha: f.alpha.Values(), Networks: networks, Truncation: int(f.truncation.value), AtEdge: f.atEdge,
	}, nil
}

const policyUsage = "honest, sm1, optimal, or a `FILE` as selfish policy --csv prints it"

func strategyOf(c *cobra.Command, nameOrPath string, networks manifests.Networks) (stages.Strategy, error) {
	var names []string
	for _, name := range []manifests.PolicyName{manifests.Honest, manifests.SM1, manifests.Optimal} {
		names = append(names, string(name))
		if enum.Fold(nameOrPath) == string(name) {
			return stages.Strategy{Name: name}, nil
		}
	}
	if _, err := os.Stat(nameOrPath); errors.Is(err, fs.ErrNotExist) {
		return stages.Strategy{}, misuse("--policy %q is neither a file nor a policy's name: %s",
			nameOrPath, enum.Suggest(nameOrPath, names))
	}
	file, err := policyfile.Read(nameOrPath, networks.TieBreaking, networks.Gamma)
	if file.Unreached > 0 && err == nil {
		c.PrintErrf("%s: rows that have no effect, "+
			"since their states cannot occur or the policy never reaches them: %d\n", nameOrPath, file.Unreached)
	}
	return stages.Strategy{Name: manifests.PolicyName(nameOrPath), Own: &file.Policy}, err
}
