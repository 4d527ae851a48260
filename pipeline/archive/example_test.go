package archive_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing/fstest"

	"github.com/selfish-mining/selfish/pipeline/archive"
)

// An author packs some results, and a reader checks and unpacks them.
func Example() {
	dir, err := os.MkdirTemp("", "deposit-")
	check(err)
	defer os.RemoveAll(dir)

	results := fstest.MapFS{"revenue.csv": {Data: []byte("alpha,revenue\n0.4,0.57\n")}} // or os.DirFS
	zip := filepath.Join(dir, "study.zip")
	check(archive.Save(zip, results, []string{"revenue.csv"}, archive.Description{
		Folder: "study", Title: "Large pools", Abstract: "What a pool earns by selfish mining.",
		Creators: []string{"A. Author"}, Licence: "CC-BY-4.0", Date: "2026-01-31", Readme: []byte("# Large pools\n"),
	}))

	unpacked := filepath.Join(dir, "unpacked")
	check(os.Mkdir(unpacked, 0o777))
	check(archive.Unpack(context.Background(), zip, unpacked, 1<<30))
	files, err := os.ReadDir(unpacked)
	check(err)
	for _, file := range files {
		fmt.Println(file.Name())
	}
	// Output:
	// README.md
	// revenue.csv
	// ro-crate-metadata.json
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
