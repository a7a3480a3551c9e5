package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.com/exactpath/internal/sys/shell"
)

func TestMain(m *testing.M) {
	os.Setenv("GORACE", "atexit_sleep_ms=0") // or each of hundreds of processes waits a second
	testscript.Main(emulated{m}, map[string]func(){"denoise": main})
}

// emulated starts the command through EXACTPATH_EMULATOR, where that names a qemu-user program.
type emulated struct{ *testing.M }

func (m emulated) Run() int {
	if emulator := os.Getenv("EXACTPATH_EMULATOR"); emulator != "" {
		self, _ := os.Executable()
		command, err := exec.LookPath("denoise") // testscript's link to this binary
		script := "#!/bin/sh\nexec " + shell.Join([]string{emulator, "-0", "denoise", self}) + ` "$@"`
		if err = errors.Join(err, os.Remove(command), os.WriteFile(command, []byte(script), 0o755)); err != nil {
			panic(err)
		}
	}
	return m.M.Run()
}

func TestScripts(t *testing.T) { runScripts(t, filepath.Join("testdata", "script")) }

// TestReferenceCases makes a script of each row of the tables.
func TestReferenceCases(t *testing.T) {
	for _, name := range []string{"cases", "volumes", "iterative"} {
		t.Run(name, func(t *testing.T) { runTable(t, "../../testdata/reference/"+name+".tsv") })
	}
}

func runTable(t *testing.T, path string) {
	table, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	scripts := t.TempDir()
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cell := strings.Split(strings.TrimSpace(row), "\t")
		input, flags, expected, allowed := cell[0], cell[1], cell[2], cell[3]
		script := fmt.Sprintf(`cd $TESTDATA/reference
exec denoise -in %s %s -out $WORK/out.npy -json
stdout '"status":"optimal"'
near $WORK/out.npy %s %s
`, input, flags, expected, allowed)
		if err := os.WriteFile(filepath.Join(scripts, strings.TrimSuffix(expected, ".npy")+".txtar"), []byte(script), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	runScripts(t, scripts)
}

func runScripts(t *testing.T, folder string) {
	testdata, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 folder,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("TESTDATA", testdata)
			cache := t.TempDir()
			for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
				env.Setenv(name, cache)
			}
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "root" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Geteuid() == 0, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": scriptExits, "refuses": scriptRefuses, "field": scriptField, "holds": scriptHolds, "cut": scriptCut,
			"unpack": scriptUnpack, "within": scriptWithin, "image": scriptImage, "describe": scriptDescribe, "near": scriptNear,
		},
	})
}

// exits CODE ARGS... runs denoise and checks its exit code.
func scriptExits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	err := ts.Exec("denoise", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// refuses CODE PATTERN ARGS... checks that denoise exits with the code, prints
// one line that matches the pattern, and neither makes nor changes any file.
func scriptRefuses(ts *testscript.TestScript, _ bool, args []string) {
	before := fingerprints(ts)
	scriptExits(ts, false, append(args[:1:1], args[2:]...))
	message := ts.ReadFile("stderr")
	if strings.Count(message, "\n") != 1 || !regexp.MustCompile("^denoise: .*"+args[1]).MatchString(message) {
		ts.Fatalf("want one line that matches %q", args[1])
	}
	if ts.ReadFile("stdout") != "" {
		ts.Fatalf("a refusal printed a result")
	}
	if after := fingerprints(ts); !maps.Equal(before, after) {
		ts.Fatalf("files changed from %q to %q", slices.Sorted(maps.Keys(before)), slices.Sorted(maps.Keys(after)))
	}
}

func fingerprints(ts *testscript.TestScript) map[string][32]byte {
	sums := map[string][32]byte{}
	ts.Check(filepath.WalkDir(ts.Getenv("WORK"), func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path) // a folder counts as empty
		sums[strings.TrimPrefix(path, ts.Getenv("WORK"))] = sha256.Sum256(data)
		return err
	}))
	return sums
}

// field VARIABLE FILE KEY... sets the variable to a value within a JSON file, or within stdout.
func scriptField(ts *testscript.TestScript, _ bool, args []string) {
	var value any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[1])), &value))
	for _, key := range args[2:] {
		if index, err := strconv.Atoi(key); err == nil {
			value = value.([]any)[index]
		} else if value = value.(map[string]any)[key]; value == nil {
			ts.Fatalf("no value for %q", key)
		}
	}
	ts.Setenv(args[0], fmt.Sprint(value))
}

// holds FOLDER NAME... checks every entry of a folder, in order.
func scriptHolds(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, args[1:]) {
		ts.Fatalf("the folder holds %q", names)
	}
}

// cut FILE drops the second half of a file.
func scriptCut(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))/2)))
}

// unpack FOLDER copies a folder's files into the current one.
func scriptUnpack(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs("."), os.DirFS(args[0])))
}

// within FIELD LOW HIGH checks a number of the JSON in stdout.
func scriptWithin(ts *testscript.TestScript, _ bool, args []string) {
	var report map[string]any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &report))
	low, lowErr := strconv.ParseFloat(args[1], 64)
	high, highErr := strconv.ParseFloat(args[2], 64)
	ts.Check(errors.Join(lowErr, highErr))
	if got, ok := report[args[0]].(float64); !ok || got < low || got > high {
		ts.Fatalf("%s is %v", args[0], report[args[0]])
	}
}
