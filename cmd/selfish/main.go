// Selfish reproduces "Optimal Selfish Mining Strategies in Bitcoin", and answers
// questions about its model. Run selfish help for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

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
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func execute(ctx context.Context, arguments []string, stdout, stderr io.Writer) int {
	started := false
	root := &cobra.Command{
		Use:   "selfish",
		Short: "Optimal selfish mining strategies in Bitcoin, with proven bounds",
		Long: `Selfish reproduces "Optimal Selfish Mining Strategies in Bitcoin" (Sapirshtein,
Sompolinsky and Zohar, arXiv:1507.06183), and finds the best attack on other
protocols, your own among them.

A LIST is numbers such as 0.3,1/3,35% or a range such as 0.30:0.49:0.01.
The exit code is 0 when done, 1 if a run or a check failed, and 2 for bad input.`,
		Example:          "  selfish run quick\n  selfish solve --alpha 0.4 --gamma 0.5\n  selfish attack --protocol ethereum --alpha 0.3",
		Version:          version(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { started = true },
	}
	root.AddCommand(
		runCommand(), solveCommand(), encloseCommand(), thresholdCommand(), policyCommand(), evaluateCommand(),
		delayCommand(), doubleSpendCommand(), initCommand(), graphCommand(), verifyCommand(), archiveCommand(),
		attackCommand(), protocolsCommand(), certifyCommand(), checkCommand(), cacheCommand(), versionCommand(), workerCommand(),
	)
	root.SetArgs(arguments)
	root.SetOut(stdout)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	_, badInput := errors.AsType[*input.Error](err)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "selfish: interrupted")
		return exitFailed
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
