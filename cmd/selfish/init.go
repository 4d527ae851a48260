package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/solver/protocol"
	"github.com/selfish-mining/selfish/solver/protocol/rulefile"
)

func initCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "init [FILE] | --rule FILE.star",
		Short: "Write a commented manifest, or rule file, to start from",
		Long: `Write a commented starter manifest to FILE (default study.toml). With --rule, write
a protocol in Starlark to change into one of your own. A FILE of - is standard output.

--from takes any name that selfish protocols lists. bitcoin is a plain tutorial, and
bitcoin-full has all of that protocol's parameters. checkpoints is a further example.`,
		Example: "  selfish init\n  selfish run study.toml\n  selfish init --rule mine.star --from checkpoints",
		Args:    cobra.MaximumNArgs(1),
	}
	rule := c.Flags().String("rule", "", "write a rule to `FILE.star`")
	from := c.Flags().String("from", "", "the protocol `P` to start from (default bitcoin)")

	c.RunE = func(c *cobra.Command, arguments []string) error {
		path := append(arguments, "study.toml")[0]
		switch ofARule := c.Flags().Changed("rule"); {
		case !ofARule && (c.Flags().Changed("from") || manifests.ProtocolName(path).IsRule()):
			return misuse("to write a rule file, give its name to --rule, as in selfish init --rule mine.star")
		case !ofARule:
			return writeStarter(c, path, manifests.Starter(), "selfish run "+shellWord(path))
		case len(arguments) > 0:
			return misuse("init writes one file: give FILE or --rule, not both")
		case *rule != "-" && !manifests.ProtocolName(*rule).IsRule():
			return misuse("--rule %q does not end in .star, by which a rule file is known", *rule)
		}
		text, err := rulefile.Example(cmp.Or(*from, rulefile.Examples()[0]))
		if err != nil {
			return err
		}
		model, err := rulefile.Parse(c.Context(), *rule, text)
		if err != nil {
			return err
		}
		next := "selfish attack --protocol " + shellWord(*rule) + " --alpha 0.3,0.4"
		if _, paysNothing := model.Cannot[protocol.Revenue]; paysNothing {
			next += " --objective disruption --per time --confirmations 11"
		}
		return writeStarter(c, *rule, text, next)
	}
	return c
}

// shellWord quotes a path that a shell would not take as it is.
func shellWord(path string) string {
	if !strings.ContainsAny(path, " \t\n\"'`$&|;<>()[]{}*?!#~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

// writeStarter writes a file that does not exist yet, and says which command to try on it.
func writeStarter(c *cobra.Command, path string, text []byte, next string) error {
	if path == "-" {
		_, err := c.OutOrStdout().Write(text)
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return misuse("%s already exists: give another name, such as other%s", path, filepath.Ext(path))
	}
	if err != nil {
		return input.Unreadable(path, err)
	}
	_, err = f.Write(text)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %s. Edit it, and then: %s\n", path, next)
	return err
}
