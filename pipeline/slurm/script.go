package slurm

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/selfish-mining/selfish/pipeline"
)

// arguments are those of sbatch. They are not #SBATCH lines, which cannot quote every text.
func (e *Executor) arguments(b *batch) []string {
	arguments := append(e.options.request(), "--parsable")
	// A task that Slurm does not requeue is submitted again from here, where its failures are counted.
	if !slices.ContainsFunc(arguments, func(a string) bool { return parseOption(a).is("--requeue", "") }) {
		arguments = append(arguments, "--no-requeue")
	}
	// Slurm reads the log's whole path as a pattern, in which %% is a percent sign.
	log := filepath.Join(strings.ReplaceAll(b.dir, "%", "%%"), "%a"+logSuffix)
	return append(arguments, "--job-name="+b.name, fmt.Sprintf("--array=0-%d", len(b.chunks)-1),
		"--chdir="+b.dir, "--output="+log, b.path(scriptFile))
}

func (e *Executor) script(cache *pipeline.Cache, b *batch) string {
	command := slices.Concat(e.options.Worker, []string{string(cache.Build()), cache.Dir(), b.dir})
	return fmt.Sprintf("#!/bin/sh\nexec %s \"$SLURM_ARRAY_TASK_ID\"\n", shellLine(command))
}

// shellLine quotes each word, so that a shell takes it as text.
func shellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return strings.Join(quoted, " ")
}
