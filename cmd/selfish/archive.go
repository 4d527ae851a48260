package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/selfish-mining/selfish/internal/input"
	"github.com/selfish-mining/selfish/internal/slug"
	"github.com/selfish-mining/selfish/manifests"
	"github.com/selfish-mining/selfish/pipeline/archive"
	"github.com/selfish-mining/selfish/stages/render"
)

func archiveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "archive DIR --to FILE.zip",
		Short: "Pack an output folder for a repository such as Zenodo",
		Long: `Verify an output folder, and pack it as a BagIt bag with RO-Crate metadata. The zip
has the same bytes each time. Its title, creators, licence and date come from the
manifest's [archive] block. If the run has certificates, the zip has them as JSON
lines too, with a page of Python that checks them.`,
		Example: "  selfish archive outputs/paper --to paper.zip",
		Args:    cobra.ExactArgs(1),
	}
	to := c.Flags().String("to", "", "the zip `FILE` to write")
	addMaxMemory(c)

	c.RunE = func(c *cobra.Command, arguments []string) error {
		dir := arguments[0]
		switch info, err := os.Stat(dir); {
		case *to == "" || os.IsPathSeparator((*to)[len(*to)-1]):
			return misuse("--to must name the zip file to write")
		case err != nil:
			return input.Unreadable(dir, err)
		case !info.IsDir():
			return misuse("%s is a file, and not an output folder", dir)
		}
		v, err := verifyFolder(c, dir)
		if err != nil {
			return unsound(dir, err)
		}
		if err := pack(*to, dir, v); err != nil {
			return err
		}
		for _, extra := range v.Extra {
			c.PrintErrf("%s is not an output of the run, so it is left out\n", extra)
		}
		if v.Manifest.Archive.Date == "" {
			c.PrintErrf("The manifest gives no [archive] date. "+
				"RO-Crate requires one, so %s stands in, marked as a placeholder.\n", archive.NoDate)
		}
		if v.Manifest.Archive.Licence == "" {
			c.PrintErrln("The manifest gives no [archive] licence. " +
				"RO-Crate requires one, so a placeholder says that none is stated.")
		}
		_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %s\n", *to)
		return err
	}
	return c
}

func pack(to, dir string, v verified) error {
	defer needsCleanup()()
	d := describe(v.Manifest)
	if v.Certificates == 0 {
		return archive.Save(to, os.DirFS(dir), v.Outputs, d)
	}
	checker, err := os.MkdirTemp("", "selfish-archive-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(checker)
	if err := writeChecker(checker, dir); err != nil {
		return err
	}
	d.Readme = append(d.Readme, checkerReadme...)
	files := withChecker{os.DirFS(dir), os.DirFS(checker)}
	return archive.Save(to, files, append(v.Outputs, checkerFile, certificatesFile), d)
}

const archiveReadme = `# Results: %s

These files were made by selfish, a reproduction of "Optimal Selfish Mining
Strategies in Bitcoin" (Sapirshtein, Sompolinsky and Zohar, arXiv:1507.06183).
Open report.html first. Each Parquet file in data/ explains its columns in its metadata.

To check the files, in this folder:

    sha256sum -c SHA256SUMS
    selfish verify .

To compute them again, and compare. The new files go beside the bag, since any
file that is added to this folder makes the bag invalid:

    selfish run manifest.toml --out ../../rerun --cache ../../rerun-cache
    diff SHA256SUMS ../../rerun/SHA256SUMS
`

func describe(m *manifests.Manifest) archive.Description {
	a, title := m.Archive, cmp.Or(m.Archive.Title, m.Name)
	return archive.Description{
		Folder: slug.Of(m.Name, "study"), Title: title, Creators: a.Creators, Licence: a.Licence, Date: a.Date,
		Abstract: cmp.Or(a.Description,
			"Data, tables, figures and a report on optimal selfish mining, computed by selfish from manifest.toml."),
		Readme: fmt.Appendf(nil, archiveReadme, render.Markdown(title)),
	}
}
