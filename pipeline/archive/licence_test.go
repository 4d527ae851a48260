package archive

import "testing"

func TestALicenceLinksToWhatItNames(t *testing.T) {
	const cc, spdx = "https://creativecommons.org/licenses/by/4.0/", "https://spdx.org/licenses/"
	for text, want := range map[string][2]string{
		cc:                                {cc, cc},
		cc + " (CC BY 4.0)":               {cc, "CC BY 4.0"},
		"CC BY 4.0 (" + cc + ")":          {cc, "CC BY 4.0"},
		"CC BY 4.0 <" + cc + ">":          {cc, "CC BY 4.0"},
		"CC BY 4.0: " + cc + ".":          {cc, "CC BY 4.0"},
		"[CC BY 4.0](" + cc + ")":         {cc, "CC BY 4.0"},
		"Attribution (CC BY), " + cc:      {cc, "Attribution (CC BY)"},
		"See " + cc + ", but for figures": {cc, "See " + cc + ", but for figures"},
		"https://example.org/A_(b)":       {"https://example.org/A_(b)", "https://example.org/A_(b)"},
		"CC-BY-4.0":                       {spdx + "CC-BY-4.0", "CC-BY-4.0"},
		"cc by 4.0":                       {spdx + "CC-BY-4.0", "CC-BY-4.0"},
		"MIT":                             {spdx + "MIT", "MIT"},
		"GPL-3.0":                         {spdx + "GPL-3.0", "GPL-3.0"},
		"CC-BY-9.0":                       {"#licence", "CC-BY-9.0"},
		"MIT OR Apache-2.0":               {"#licence", "MIT OR Apache-2.0"},
		cc + " or " + spdx + "MIT":        {"#licence", cc + " or " + spdx + "MIT"},
		"httpd: as its own":               {"#licence", "httpd: as its own"},
		"":                                {"#licence", "No licence is stated"},
	} {
		if got := licenceOf(text); [2]string{got.ID, got.Name} != want || got.Description == "" {
			t.Errorf("%q: got %+v, want %q", text, got, want)
		}
	}
}
