package archive

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strconv"
)

// An entity is a node of the crate's JSON-LD graph.
type entity struct {
	ID             string      `json:"@id"`
	Type           string      `json:"@type"`
	ConformsTo     *reference  `json:"conformsTo,omitempty"`
	About          *reference  `json:"about,omitempty"`
	Name           string      `json:"name,omitempty"`
	Description    string      `json:"description,omitempty"`
	DatePublished  string      `json:"datePublished,omitempty"`
	License        *reference  `json:"license,omitempty"`
	Author         []reference `json:"author,omitempty"`
	HasPart        []reference `json:"hasPart,omitempty"`
	EncodingFormat string      `json:"encodingFormat,omitempty"`
	ContentSize    string      `json:"contentSize,omitempty"`
}

type reference struct {
	ID string `json:"@id"`
}

// mediaTypes is fixed here, since package mime reads the machine's own tables.
var mediaTypes = map[string]string{
	".parquet": "application/vnd.apache.parquet", ".toml": "application/toml", ".tex": "application/x-tex",
	".csv": "text/csv", ".md": "text/markdown", ".html": "text/html",
	".pdf": "application/pdf", ".svg": "image/svg+xml", ".png": "image/png",
	".json": "application/json", ".jsonl": "application/jsonl", ".py": "text/x-python",
}

// crate describes the payload. The root of an RO-Crate 1.1 must have a name, a
// description, a date and a licence, so those that are missing say that they are.
func (d Description) crate(sizes map[string]int64) (string, error) {
	licence := licenceOf(d.Licence)
	root := entity{
		ID: "./", Type: "Dataset", Name: d.Title, Description: d.Abstract,
		DatePublished: cmp.Or(d.Date, NoDate), License: &reference{licence.ID},
	}
	if d.Date == "" {
		root.Description += " No date of publication is stated: " + NoDate + " is a placeholder."
	}
	others := []entity{licence}
	for i, name := range d.Creators {
		person := entity{ID: fmt.Sprintf("#creator-%d", i+1), Type: "Person", Name: name}
		root.Author, others = append(root.Author, reference{person.ID}), append(others, person)
	}
	for _, name := range slices.Sorted(maps.Keys(sizes)) {
		file := entity{
			ID: (&url.URL{Path: name}).EscapedPath(), Type: "File", Name: path.Base(name),
			EncodingFormat: cmp.Or(mediaTypes[path.Ext(name)], "text/plain"),
			ContentSize:    strconv.FormatInt(sizes[name], 10),
		}
		root.HasPart, others = append(root.HasPart, reference{file.ID}), append(others, file)
	}
	descriptor := entity{
		ID: CrateFile, Type: "CreativeWork",
		ConformsTo: &reference{"https://w3id.org/ro/crate/1.1"}, About: &reference{root.ID},
	}
	text, err := json.MarshalIndent(struct {
		Context string   `json:"@context"`
		Graph   []entity `json:"@graph"`
	}{"https://w3id.org/ro/crate/1.1/context", append([]entity{descriptor, root}, others...)}, "", "  ")
	return string(text) + "\n", err
}
