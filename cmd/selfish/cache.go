package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/pipeline"
)

func addCacheDir(c *cobra.Command) *string {
	return c.Flags().String("cache", "", "the cache `DIR` (default selfish in your user cache folder)")
}

func cachePath(given string) (string, error) {
	if given != "" {
		return given, checkFolder("--cache", given)
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ".cache", nil // a container or a batch job may have no home
	}
	return filepath.Join(dir, "selfish"), nil
}

func openCache(given string) (*pipeline.Cache, error) {
	dir, err := cachePath(given)
	if err != nil {
		return nil, err
	}
	build, err := pipeline.ThisBuild()
	if err != nil {
		return nil, fmt.Errorf("cannot read this program's own file, which the cache is keyed on: %w", err)
	}
	return pipeline.OpenCache(dir, build)
}

func cacheCommand() *cobra.Command {
	c := &cobra.Command{
		Use:       "cache [size|clear]",
		Short:     "Show the size of the cache, or empty it",
		Example:   "  selfish cache\n  selfish cache clear",
		Args:      cobra.MatchAll(cobra.MaximumNArgs(1), cobra.OnlyValidArgs),
		ValidArgs: []string{"size", "clear"},
	}
	given, format := addCacheDir(c), addFormat(c)
	c.RunE = func(c *cobra.Command, arguments []string) error {
		dir, err := cachePath(*given)
		if err == nil && len(arguments) == 1 && arguments[0] == "clear" {
			err = pipeline.ClearCache(dir)
		}
		if err != nil {
			return err
		}
		usage, err := pipeline.CacheUsage(dir)
		if err != nil {
			return err
		}
		if !format.forPeople() {
			return printRows(c.OutOrStdout(), format, nil, rowsOf(usage))
		}
		_, err = fmt.Fprintf(c.OutOrStdout(), "%s holds %d results in %.1f MB (files: %d)\n",
			dir, usage.Results, float64(usage.Bytes)/1e6, usage.Files)
		return err
	}
	return c
}
