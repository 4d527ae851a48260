package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/manifests"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init [FILE]",
		Short:   "Write a commented starter manifest",
		Long:    "Write a commented starter manifest to FILE (default study.toml), or to standard output if FILE is -.",
		Example: "  selfish init\n  selfish run study.toml",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, arguments []string) error {
			path := append(arguments, "study.toml")[0]
			if path == "-" {
				_, err := c.OutOrStdout().Write(manifests.Starter())
				return err
			}
			f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return misuse("%s already exists: give another name, as in selfish init other.toml", path)
			}
			if err != nil {
				return input.Unreadable(path, err)
			}
			_, err = f.Write(manifests.Starter())
			if err = errors.Join(err, f.Close()); err != nil {
				return errors.Join(err, os.Remove(path))
			}
			_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %s. Edit it, and then: selfish run %[1]s\n", path)
			return err
		},
	}
}
