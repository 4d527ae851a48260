package archive

import (
	"cmp"
	"net/url"
	"regexp"
	"strings"

	"github.com/github/go-spdx/v2/spdxexp/spdxlicenses"
)

// address is a URL within a text. It may hold a pair of brackets, and ends before punctuation.
var address = regexp.MustCompile(
	`(?i)\bhttps?://(?:[^\s<>"()\[\]]|\([^\s<>"()]*\))*(?:[^\s<>"'()\[\].,;:]|\([^\s<>"()]*\))`)

// licenceOf describes a licence, with a link only if the text names exactly one.
func licenceOf(text string) entity {
	const none = "No licence is stated"
	licence := entity{ID: "#licence", Type: "CreativeWork", Name: cmp.Or(text, none), Description: cmp.Or(text, none)}
	if id, known := spdxID(text); known {
		licence.ID, licence.Name = "https://spdx.org/licenses/"+id, id
	}
	if links := address.FindAllString(text, -1); len(links) == 1 {
		if u, err := url.Parse(links[0]); err == nil && u.Host != "" {
			licence.ID = u.String()
			licence.Name = cmp.Or(nameBeside(text, links[0]), licence.ID)
		}
	}
	return licence
}

// spdxID also takes an id as people write it, such as "cc by 4.0".
func spdxID(text string) (string, bool) {
	text = strings.Join(strings.Fields(text), "-")
	known, id := spdxlicenses.IsActiveLicense(text)
	if !known {
		known, id = spdxlicenses.IsDeprecatedLicense(text)
	}
	return id, known
}

// nameBeside returns the words on one side of a link, or the whole text if there are words on both.
func nameBeside(text, link string) string {
	const punctuation = " \t<>\"',;:.-–—"
	before, after, _ := strings.Cut(text, link)
	before = strings.Trim(strings.TrimRight(before, punctuation+"(["), punctuation+"[")
	after = strings.Trim(strings.TrimLeft(after, punctuation+")]"), punctuation)
	if before != "" && after != "" {
		return text
	}
	name := strings.TrimSuffix(before, "]") // of a link in Markdown
	if name == "" {
		name = after
	}
	if strings.HasPrefix(name, "(") && strings.Index(name, ")") == len(name)-1 {
		name = name[1 : len(name)-1]
	}
	return name
}
