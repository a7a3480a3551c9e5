package docs_test

import (
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// TestCommands runs the blocks tagged "sh" of the README and of each guide. In
// the other shell blocks, on any page, the flags of our commands must parse.
func TestCommands(t *testing.T) {
	if testing.Short() || os.Getenv("EXACTPATH_EMULATOR") != "" {
		t.Skip("too slow for a short run, or under emulation")
	}
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	bin := programs(t.TempDir())
	bin.build(t, "./cmd/denoise")
	bin.build(t, "./cmd/exactpath")

	pages := readPages(t)
	for _, name := range slices.Sorted(maps.Keys(pages)) {
		followed := name == "README.md" || path.Dir(name) == "docs/guides"
		t.Run(strings.ReplaceAll(name, "/", "_"), func(t *testing.T) {
			var script string
			for _, b := range pages[name].blocks {
				switch {
				case b.tag == "sh" && followed:
					script += b.text
				case b.tag == "sh", b.tag == "sh interactive", b.tag == "sh setup":
					bin.checkFlags(t, name, b)
				case strings.HasPrefix(b.tag, "sh "):
					t.Errorf("%s:%d: unknown tag %q", name, b.line, b.tag)
				}
			}
			if script != "" {
				bin.run(t, script)
			} else if followed {
				t.Errorf("%s has no command to run", name)
			}
		})
	}
}

// programs is a folder of programs that are built from the checkout.
type programs string

// build compiles a main package, once, and returns the program's name.
func (bin programs) build(t *testing.T, source string) string {
	name := strings.TrimSuffix(path.Base(source), ".go")
	if _, err := exec.LookPath(bin.path(name)); err != nil {
		cmd := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", string(bin), source)
		cmd.Dir = root
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("building %s: %v\n%s", source, err, output)
		}
	}
	return name
}

func (bin programs) path(name string) string { return filepath.Join(string(bin), name) }

var goRun = regexp.MustCompile(`\bgo run \./\S+`)

// run runs a script in a scratch folder with a clone's samples, and with a home of its own.
func (bin programs) run(t *testing.T, script string) {
	clone, home := t.TempDir(), t.TempDir()
	for _, folder := range []string{"docs", "testdata"} {
		if err := os.CopyFS(filepath.Join(clone, folder), os.DirFS(filepath.Join(root, folder))); err != nil {
			t.Fatal(err)
		}
	}
	// Building in the checkout reuses what the go command has already compiled.
	script = goRun.ReplaceAllStringFunc(script, func(command string) string {
		return bin.build(t, strings.TrimPrefix(command, "go run "))
	})
	cmd := exec.CommandContext(t.Context(), "sh", "-exc", script)
	cmd.Dir = clone
	cmd.Env = append(cmd.Environ(), "HOME="+home, "XDG_CACHE_HOME="+home, "LocalAppData="+home,
		"PATH="+string(bin)+string(os.PathListSeparator)+os.Getenv("PATH"))
	output, err := cmd.CombinedOutput()
	t.Logf("\n%s", output)
	if err != nil {
		t.Error(err)
	}
}

var (
	// ourCommand ends at a comment, a pipe, a redirection or the next command.
	ourCommand = regexp.MustCompile(`(?m)(?:^|[|&;]) *(?:go run \./cmd/)?(denoise|exactpath) ((?:'[^']*'|"[^"]*"|[^'"#|&;<>\n])*)`)
	shellWord  = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
)

// checkFlags ends each of our commands in -h, so that it parses its flags and does nothing.
func (bin programs) checkFlags(t *testing.T, name string, b block) {
	for _, command := range ourCommand.FindAllStringSubmatch(strings.ReplaceAll(b.text, "\\\n", " "), -1) {
		if strings.Contains(command[2], "$") { // only the shell knows the value
			continue
		}
		args := shellWord.FindAllString(command[2], -1)
		for i, word := range args {
			args[i] = strings.Trim(word, `'"`)
		}
		args = append(args, "-h", "-h") // a flag without its value would take the first
		cmd := exec.CommandContext(t.Context(), bin.path(command[1]), args...)
		cmd.Dir = t.TempDir()
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s:%d: %s: %v\n%s", name, b.line, command[0], err, output)
		}
	}
}
