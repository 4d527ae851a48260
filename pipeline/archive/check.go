package archive

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"errors"
	"fmt"
	"hash"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfish-mining/selfish/internal/checksum"
	"github.com/selfish-mining/selfish/internal/input"
)

// algorithms are those whose manifests are checked. A repository may add any of them.
var algorithms = []struct {
	name    string
	newHash func() hash.Hash
}{
	{"sha512", sha512.New}, {"sha384", sha512.New384}, {"sha256", sha256.New}, {"sha224", sha256.New224},
	{"sha1", sha1.New}, {"md5", md5.New},
}

// check holds a bag to RFC 8493 §3. It may have any further files outside its payload.
func check(bag fs.FS) error {
	stated, err := readInfo(bag)
	if err != nil {
		return err
	}
	if n, _ := strconv.Atoi(stated.format); n > format {
		return fmt.Errorf("the archive has format %d, which is newer than this program's %d: upgrade selfish",
			n, format)
	}
	unescape, err := readDeclaration(bag)
	if err != nil {
		return err
	}
	var payload checksum.List
	for _, algorithm := range algorithms {
		for _, prefix := range []string{"manifest-", "tagmanifest-"} {
			name := prefix + algorithm.name + ".txt"
			list, err := readManifest(bag, name, unescape)
			if errors.Is(err, fs.ErrNotExist) {
				continue
			}
			if err != nil {
				return err
			}
			found := list.Check(bag, algorithm.newHash)
			if prefix == "manifest-" {
				payload, found = list, append(found, checkComplete(bag, list)...)
			}
			// The first manifest to find faults is enough, since the others would repeat them.
			if len(found) > 0 {
				return errors.Join(append(found, fmt.Errorf("the bag does not match its %s", name))...)
			}
		}
	}
	if payload == nil {
		return fmt.Errorf("missing: %s", manifestFile)
	}
	return checkOxum(bag, payload, stated.oxum)
}

// checkComplete checks that a manifest lists the whole payload, and nothing else (§2.1.3).
func checkComplete(bag fs.FS, manifest checksum.List) (problems []error) {
	for _, path := range manifest.Paths() {
		if !strings.HasPrefix(path, payloadFolder+"/") {
			problems = append(problems,
				fmt.Errorf("%s is listed as payload, but lies outside %s/", path, payloadFolder))
		}
	}
	extra, err := manifest.Unlisted(bag, payloadFolder)
	for _, path := range extra {
		problems = append(problems, fmt.Errorf("extra: %s", path))
	}
	if err != nil {
		problems = append(problems, err)
	}
	return problems
}

// checkOxum checks the payload's stated size, which is its bytes and its files (§2.2.2).
func checkOxum(bag fs.FS, payload checksum.List, stated string) error {
	var size int64
	for path := range payload {
		info, err := fs.Stat(bag, path)
		if err != nil {
			return err
		}
		size += info.Size()
	}
	if actual := fmt.Sprintf("%d.%d", size, len(payload)); stated != "" && stated != actual {
		return fmt.Errorf("%s gives the Payload-Oxum %s, but the payload's is %s",
			infoFile, input.Excerpt(stated), actual)
	}
	return nil
}

// A path in a manifest has its line breaks percent-encoded, and since BagIt 1.0 its percent signs too.
var (
	lineBreaks = []string{"%0A", "\n", "%0a", "\n", "%0D", "\r", "%0d", "\r"}
	unescapes  = map[string]*strings.Replacer{
		"1.0":  strings.NewReplacer(slices.Concat(lineBreaks, []string{"%25", "%"})...),
		"0.97": strings.NewReplacer(lineBreaks...), // which the Library of Congress's tools write
	}
	escape = strings.NewReplacer("%", "%25", "\n", "%0A", "\r", "%0D")
)

var (
	declared = regexp.MustCompile(
		`^BagIt-Version: (\d+\.\d+)(?:\r\n?|\n)Tag-File-Character-Encoding: (\S+)(?:\r\n?|\n)?$`)
	// readable is the encodings that input.Decode tells apart.
	readable = regexp.MustCompile(`(?i)^(UTF-8|UTF-(16|32)(LE|BE)?|US-ASCII|ISO-8859-1|windows-1252)$`)
)

// readDeclaration checks bagit.txt (§2.1.1), and returns how its version spells paths.
func readDeclaration(bag fs.FS) (*strings.Replacer, error) {
	data, err := checksum.ReadList(bag, declarationFile)
	if err != nil {
		return nil, err
	}
	switch m := declared.FindStringSubmatch(string(data)); {
	case m == nil:
		return nil, fmt.Errorf("%s does not declare a bag: it must be two lines, such as %q",
			declarationFile, declaration)
	case unescapes[m[1]] == nil:
		return nil, fmt.Errorf("%s gives the BagIt version %s, and this program reads 0.97 and 1.0",
			declarationFile, input.Excerpt(m[1]))
	case !readable.MatchString(m[2]):
		return nil, fmt.Errorf("%s gives the encoding %s, which this program does not read",
			declarationFile, input.Excerpt(m[2]))
	default:
		return unescapes[m[1]], nil
	}
}

// readTag returns the text of one of the bag's own files, with its lines ended by LF.
func readTag(bag fs.FS, name string) (string, error) {
	data, err := checksum.ReadList(bag, name)
	if err != nil {
		return "", err
	}
	return input.Decode(name, data)
}

func readManifest(bag fs.FS, name string, unescape *strings.Replacer) (checksum.List, error) {
	text, err := readTag(bag, name)
	if err != nil {
		return nil, err
	}
	list, err := checksum.Parse(name, []byte(text))
	return respell(list, unescape), err
}

func respell(list checksum.List, replacer *strings.Replacer) checksum.List {
	respelt := make(checksum.List, len(list))
	for path, sum := range list {
		respelt[replacer.Replace(path)] = sum
	}
	return respelt
}

// info is what is checked of bag-info.txt. A value is empty if it is not stated.
type info struct{ format, oxum string }

// readInfo reads bag-info.txt, which is optional (§2.2.2).
func readInfo(bag fs.FS) (stated info, err error) {
	text, err := readTag(bag, infoFile)
	if errors.Is(err, fs.ErrNotExist) {
		return stated, nil
	}
	fields := map[string]*string{strings.ToLower(formatLabel): &stated.format, "payload-oxum": &stated.oxum}
	for line := range strings.Lines(text) {
		// An indented line goes on with a long value, and so matches no label.
		label, value, _ := strings.Cut(line, ":")
		field := fields[strings.ToLower(strings.TrimRight(label, " \t"))]
		if field == nil {
			continue
		}
		if value = strings.TrimSpace(value); *field != "" || value == "" {
			return stated, fmt.Errorf("%s must give %s one value", infoFile, strings.TrimSpace(label))
		}
		*field = value
	}
	return stated, err
}
