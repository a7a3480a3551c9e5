// Package docs_test checks the manual: its links lead somewhere, and its commands work.
package docs_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// root is the top of the checkout.
const root = ".."

// A page is what the tests need of a Markdown file.
type page struct {
	anchors []string
	links   []link
	blocks  []block
}

// A link is the target of a link or an image.
type link struct {
	line   int
	target string
}

// A block is fenced code. Its tag is what follows the opening fence.
type block struct {
	line      int
	tag, text string
}

var (
	fencePattern   = regexp.MustCompile("^\\s*(```+|~~~+)([^`]*)$")
	headingPattern = regexp.MustCompile(`^#{1,6} +(.*?)(?: +#+)? *$`)
	codePattern    = regexp.MustCompile("``.*?``|`[^`]*`")
	linkPattern    = regexp.MustCompile(`\]\(([^)\s]*)[^)]*\)|^\[[^\]^]+\]: +(\S+)|<(?:a|img) [^>]*(?:href|src)="([^"]*)"`)
	// GitHub keeps letters, digits, hyphens and underscores, and of a link only its text.
	notInAnchor = regexp.MustCompile(`\]\([^)]*\)|[^\pL\pM\p{Nd}\p{Nl}\p{Pc} -]`)
)

func parsePage(text string) page {
	var p page
	var fence string // of the open block
	for i, line := range strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n") {
		mark := fencePattern.FindStringSubmatch(line)
		switch {
		case fence == "" && mark != nil:
			fence = mark[1]
			p.blocks = append(p.blocks, block{line: i + 1, tag: strings.TrimSpace(mark[2])})
		case fence == "":
			p.addProse(i+1, line)
		case mark != nil && strings.HasPrefix(mark[1], fence) && strings.TrimSpace(mark[2]) == "":
			fence = ""
		default:
			p.blocks[len(p.blocks)-1].text += line + "\n"
		}
	}
	return p
}

func (p *page) addProse(number int, line string) {
	if heading := headingPattern.FindStringSubmatch(line); heading != nil {
		base := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
		anchor := base
		for n := 1; slices.Contains(p.anchors, anchor); n++ {
			anchor = fmt.Sprintf("%s-%d", base, n)
		}
		p.anchors = append(p.anchors, anchor)
	}
	for _, match := range linkPattern.FindAllStringSubmatch(codePattern.ReplaceAllString(line, "code"), -1) {
		p.links = append(p.links, link{number, strings.Join(match[1:], "")})
	}
}

// projectFiles lists the checkout's files from its top, without git. It leaves
// out the folders that tools make.
func projectFiles(t *testing.T) (names []string) {
	made := []string{"node_modules", "__pycache__", "dist", "build", "venv"}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".") && name != "." && name != ".ci"
		if entry.IsDir() && (hidden || slices.Contains(made, entry.Name())) {
			return fs.SkipDir
		}
		if entry.Type().IsRegular() && !hidden {
			names = append(names, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

func read(t *testing.T, name string) string {
	text, err := fs.ReadFile(os.DirFS(root), name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// readPages parses every Markdown file, by its name from the top of the checkout.
func readPages(t *testing.T) map[string]page {
	pages := map[string]page{}
	for _, name := range projectFiles(t) {
		if path.Ext(name) == ".md" {
			pages[name] = parsePage(read(t, name))
		}
	}
	if len(pages["README.md"].links) == 0 {
		t.Fatal("found no README with links")
	}
	return pages
}

func TestParsePage(t *testing.T) {
	p := parsePage(strings.Join([]string{
		"# Choosing ρ, at 512²",
		"## The `-max-memory` [flag](a.md#b)",
		"```sh setup",
		"# no heading, and [no](link)",
		"```",
		"## path.json",
		"## path.json",
		"[![picture](b.png)](c.md) and [`code`](#d), but not `e[0](f)`",
	}, "\n"))
	if want := []string{"choosing-ρ-at-512", "the--max-memory-flag", "pathjson", "pathjson-1"}; !slices.Equal(p.anchors, want) {
		t.Errorf("anchors %q, want %q", p.anchors, want)
	}
	if want := []link{{2, "a.md#b"}, {8, "b.png"}, {8, "c.md"}, {8, "#d"}}; !slices.Equal(p.links, want) {
		t.Errorf("links %v, want %v", p.links, want)
	}
	if want := []block{{3, "sh setup", "# no heading, and [no](link)\n"}}; !slices.Equal(p.blocks, want) {
		t.Errorf("blocks %v, want %v", p.blocks, want)
	}
}
