// Package rulefile makes a protocol, or a strategy, of a page of Starlark: a small deterministic dialect of Python.
// docs/rules.md describes the files. [All] and [Lookup] return the built-in protocols.
//
// A rule sees no file, clock or network. Its work is counted in steps, and not timed, so a rule that is refused on
// one machine is refused on all.
//
// Importing this package raises [starlark.CompareLimit], so that deeply nested tuples can be compared.
package rulefile

import (
	"context"

	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile/internal/states"
)

// MaxBytes is the size of the longest file.
const MaxBytes = 1 << 20

const (
	// MaxStates is a number of states that fits in the default limit on memory.
	//
	// Deprecated: [protocol.Options.MaxMemory] alone limits the states.
	MaxStates = 2_000_000
	// MaxCallSteps bounds the file's top level, and by default one call of a function. A step is an instruction of
	// the interpreter, or about 16 bytes that one reads or builds.
	//
	// Deprecated: the limit grows with [protocol.Options.MaxMemory].
	MaxCallSteps = defaultCallSteps
	// MaxModelSteps bounds by default the interpreter's work on one model.
	//
	// Deprecated: the limit grows with [protocol.Options.MaxMemory].
	MaxModelSteps = defaultModelSteps
)

// Parse reads a rule, however an editor saved it, and runs its top level. The file's name is only for messages and
// for the protocol's name. A mistake, here or when a model is explored, is a [*protocol.Error].
func Parse(ctx context.Context, file string, data []byte) (*protocol.Protocol, error) {
	src, globals, err := read(ctx, file, data)
	if err != nil {
		return nil, err
	}
	description, err := src.describe(globals)
	if err != nil {
		return nil, err
	}
	definition := protocol.Definition[states.ID, *action]{Description: description, File: file, Model: src.model}
	return protocol.New(definition), nil
}
