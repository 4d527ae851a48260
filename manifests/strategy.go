package manifests

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/selfish-mining/selfish/internal/enum"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/sheet"
	"github.com/selfish-mining/selfish/internal/spreadsheet"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

// A StrategyName is "optimal", the name of one of a protocol's strategies, or the path of a file
// that ends in .star or .csv. In a manifest, that is where the output folder keeps the file.
type StrategyName string

const tableExtension = ".csv"

// IsFile reports whether the name is that of a file.
func (n StrategyName) IsFile() bool {
	return hasExtension(string(n), ruleExtension) || hasExtension(string(n), tableExtension)
}

// Label returns the name that people are shown, as [ProtocolName.Label] does.
func (n StrategyName) Label() string { return labelOf(string(n)) }

// A Strategy is one that a block or a command names.
type Strategy struct {
	Name StrategyName
	// Text is a file's bytes, as they were read once. It is nil for a named strategy.
	Text []byte
	// Play is empty for a file that [ParseStored] has left unread.
	Play protocol.Strategy
}

// LoadStrategy returns the strategy of a protocol that has a name, or that of a file.
func LoadStrategy(ctx context.Context, p Protocol, name StrategyName) (Strategy, error) {
	if name.IsFile() {
		return readStrategy(ctx, name)
	}
	if p.Model == nil {
		return ParseStrategy(ctx, name, nil)
	}
	known := append(slices.Clip(p.Model.Strategies), protocol.Optimal)
	i := slices.Index(known, string(name))
	if i < 0 {
		i = slices.IndexFunc(known, func(other string) bool { return enum.Fold(other) == enum.Fold(string(name)) })
	}
	if i < 0 {
		return Strategy{}, &input.Error{Cause: fmt.Errorf(
			"%s has no strategy %q: %s (the name of a strategy file ends in %s or %s)", p.Name.Label(),
			input.Excerpt(string(name)), enum.Suggest(string(name), known), ruleExtension, tableExtension)}
	}
	return ParseStrategy(ctx, StrategyName(known[i]), nil)
}

func readStrategy(ctx context.Context, file StrategyName) (Strategy, error) {
	const mostTableMebibytes = 256
	limit := int64(rulefile.MaxBytes >> 20)
	if hasExtension(string(file), tableExtension) {
		limit = mostTableMebibytes
	}
	text, err := input.ReadFile(string(file), limit)
	if err != nil {
		return Strategy{}, err
	}
	return ParseStrategy(ctx, file, text)
}

// ParseStrategy is [LoadStrategy] for a file that has been read, or a name that has been checked.
func ParseStrategy(ctx context.Context, name StrategyName, text []byte) (s Strategy, err error) {
	s = Strategy{Name: name, Text: text}
	switch {
	case hasExtension(string(name), ruleExtension):
		s.Play, err = rulefile.ParseStrategy(ctx, string(name), text)
	case hasExtension(string(name), tableExtension):
		s.Play, err = parseDecisions(string(name), text)
	default:
		s.Play.Name = string(name)
	}
	return s, err
}

var decisionLayout = sheet.Layout{
	Columns: []string{"state", "action"},
	Source:  "selfish policy --protocol P --csv",
	IsRow:   func(cells []string) bool { return cells[0] != "" && cells[1] != "" },
}

// parseDecisions reads a table that has an action for each state.
func parseDecisions(file string, text []byte) (protocol.Strategy, error) {
	var decisions []protocol.Decision
	err := decisionLayout.Read(file, text, func(_ int, cells []string) error {
		if i := slices.Index(cells, ""); i >= 0 {
			return fmt.Errorf("the row has no %s", decisionLayout.Columns[i])
		}
		state, action := spreadsheet.Restore(cells[0]), spreadsheet.Restore(cells[1])
		if !json.Valid([]byte(state)) {
			return fmt.Errorf("state = %q is not JSON text, as %s writes it",
				input.Excerpt(state), decisionLayout.Source)
		}
		decisions = append(decisions, protocol.Decision{State: state, Action: action})
		return nil
	})
	if err == nil && len(decisions) == 0 {
		err = &input.Error{File: file, Cause: errors.New("there is no row below the header")}
	}
	if err != nil {
		return protocol.Strategy{}, err
	}
	return protocol.TableStrategy(file, decisions), nil
}

// strategies reads the key of that name. A file is read once, and takes the name that it will
// have in the output folder.
func (s section) strategies(p Protocol) (all []Strategy) {
	var names []StrategyName
	seen := make(map[StrategyName]bool)
	for _, item := range s.items("strategies") {
		strategy, err := s.strategy(p, StrategyName(s.scalar("strategies", item)))
		s.fail(item, err)
		if s.err != nil {
			return nil
		}
		if !seen[strategy.Name] {
			seen[strategy.Name], names, all = true, append(names, strategy.Name), append(all, strategy)
		}
	}
	echoAll(s, "strategies", names)
	return all
}

func (s section) strategy(p Protocol, name StrategyName) (Strategy, error) {
	switch {
	case s.err != nil:
		return Strategy{}, s.err
	case !name.IsFile():
		return LoadStrategy(context.Background(), p, name)
	case s.files == nil:
		return Strategy{Name: name}, nil
	}
	return s.files.strategy(name)
}
