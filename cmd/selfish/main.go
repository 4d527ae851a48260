// Selfish reproduces "Optimal Selfish Mining Strategies in Bitcoin", and answers
// questions about its model. Run selfish help for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/cmd/selfish/internal/addressspace"
	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/pipeline"
	"github.com/selfish-mining/selfish/pipeline/archive"
)

// The exit codes.
const (
	exitDone     = 0
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	addressspace.Restore()
	os.Exit(runUntilSignal(func(ctx context.Context) int { return execute(ctx, os.Args[1:], os.Stdout, os.Stderr) }))
}

func execute(ctx context.Context, arguments []string, stdout, stderr io.Writer) int {
	root, started := rootCommand(), false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	root.SetArgs(arguments)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	_, badInput := errors.AsType[*input.Error](err)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		return exitFailed // the process dies of its signal instead
	case !started:
		fmt.Fprintf(stderr, "selfish: %v\nSee %s --help.\n", err, command.CommandPath())
		return exitBadInput
	}
	fmt.Fprintln(stderr, "selfish:", err)
	if badInput || errors.Is(err, pipeline.ErrClash) || errors.Is(err, archive.ErrNotAnArchive) {
		return exitBadInput
	}
	return exitFailed
}

// misuse is a fault on the command line.
func misuse(format string, arguments ...any) error {
	return &input.Error{Cause: fmt.Errorf(format, arguments...)}
}
