package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func graphCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "graph [MANIFEST]",
		Short:   "Print a manifest's stages in the DOT language",
		Example: "  selfish graph | dot -Tsvg > stages.svg",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, arguments []string) error {
			_, graph, err := loadGraph(c, arguments)
			if err != nil {
				return err
			}
			dot, err := graph.DOT()
			if err == nil {
				_, err = fmt.Fprintf(c.OutOrStdout(), "%s\n", dot)
			}
			return err
		},
	}
}
