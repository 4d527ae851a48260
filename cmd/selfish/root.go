package main

import "github.com/spf13/cobra"

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "selfish",
		Short: "Optimal selfish mining strategies in Bitcoin, with proven bounds",
		Long: `Selfish reproduces "Optimal Selfish Mining Strategies in Bitcoin" (Sapirshtein,
Sompolinsky and Zohar, arXiv:1507.06183), and finds the best attack on other
protocols, your own among them, by solving a Markov decision process.

A LIST is numbers such as 0.3,1/3,35% or a range such as 0.30:0.49:0.01.
The exit code is 0 when done, 1 if a run or a check failed, and 2 for bad input.
On Ctrl-C or SIGTERM a command cleans up, and then dies of that signal.`,
		Example: `  selfish run quick
  selfish solve --alpha 0.4 --gamma 0.5
  selfish attack --protocol ethereum --alpha 0.3`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	group := func(question string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: question, Title: question})
		for _, c := range commands {
			c.GroupID = question
			root.AddCommand(c)
		}
	}
	group("What does an attack earn, on a built-in protocol or on mine?",
		attackCommand(), thresholdCommand(), policyCommand(), evaluateCommand())
	group("Which protocols are there, and how do I write my own?",
		protocolsCommand(), modelCommand(), initCommand())
	group("What does the paper's own model of Bitcoin say?",
		solveCommand(), encloseCommand(), doubleSpendCommand(), delayCommand())
	group("How do I reproduce the paper, or run and publish a study?",
		runCommand(), graphCommand(), archiveCommand(), cacheCommand())
	group("Can I trust a result?",
		verifyCommand(), certifyCommand(), checkCommand())
	root.AddCommand(versionCommand(), workerCommand())
	return root
}
