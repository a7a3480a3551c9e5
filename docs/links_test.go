package docs_test

import (
	"fmt"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// follow reports why a link on the page named from leads nowhere. It does not try other sites.
func follow(pages map[string]page, from, target string) error {
	address, err := url.Parse(target)
	if err != nil || address.IsAbs() {
		return err
	}
	name := from
	if address.Path != "" {
		name = path.Join(path.Dir(from), address.Path)
	}
	if _, err := fs.Stat(os.DirFS(root), name); err != nil {
		return err
	}
	if address.Fragment != "" && !slices.Contains(pages[name].anchors, address.Fragment) {
		return fmt.Errorf("%s has no heading for #%s", name, address.Fragment)
	}
	return nil
}

func TestLinksOfPages(t *testing.T) {
	pages := readPages(t)
	for _, name := range slices.Sorted(maps.Keys(pages)) {
		for _, l := range pages[name].links {
			if err := follow(pages, name, l.target); err != nil {
				t.Errorf("%s:%d: %v", name, l.line, err)
			}
		}
	}
}

func TestLinksOfCode(t *testing.T) {
	pages := readPages(t)
	mention := regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\pL\pN_-]+)?`)
	code := []string{"", ".go", ".py", ".js", ".html", ".css", ".toml", ".sbatch", ".txtar"}
	for _, name := range projectFiles(t) {
		if !slices.Contains(code, path.Ext(name)) {
			continue
		}
		text := read(t, name)
		if strings.Contains(text, "\x00") { // a built program
			continue
		}
		for _, target := range mention.FindAllString(text, -1) {
			if err := follow(pages, "README.md", target); err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	pages := map[string]page{"README.md": {anchors: []string{"ρ"}}}
	for target, sound := range map[string]bool{
		"#ρ": true, "README.md#%CF%81": true, "docs": true, "https://example.com/#a": true,
		"#rho": false, "absent.md": false, "go.mod#ρ": false, "../README.md": false,
	} {
		if err := follow(pages, "README.md", target); (err == nil) != sound {
			t.Errorf("%s: got %v", target, err)
		}
	}
}
