package snapshot

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/sys/lock"
	"example.com/exactpath/tvpath"
)

var picture = tvpath.Image{Rows: 2, Cols: 2, Planes: [][]float64{{1, 0.25, 0, 0}}}

// setup is the folder and the one page of a run.
type setup struct {
	Options
	Source
}

func testOptions(method tvpath.Method, keep ...string) setup {
	model := option.Choices{"method": string(method), "penalty": "anisotropic", "noise": "gaussian"}
	return setup{Options{
		Scene: viewer.Scene{Name: "in.png", Rows: 2, Cols: 2, Model: model}, Ext: ".txt", Keep: keep,
		Command: []string{"denoise"},
		Rho:     func(frame tvpath.Fit) string { return fmt.Sprint(frame.Rho) },
		Kinks:   method == tvpath.Lasso,
	}, Source{
		Input: picture,
		Encode: func(w io.Writer, _ string, result *tvpath.Result) error {
			frame := result.Image
			_, err := fmt.Fprint(w, frame.Planes)
			return err
		},
	}}
}

func conclude(w *Writer, path *tvpath.Path) error {
	if err := w.End(path); err != nil {
		return err
	}
	return w.Finish()
}

// start opens dir and adds a frame for each ρ.
func start(t *testing.T, dir string, options setup, rhos ...float64) *Writer {
	t.Helper()
	w, err := Open(t.Context(), dir, options.Options)
	must(t, err)
	t.Cleanup(w.Close)
	w.Begin(options.Source)
	for i, rho := range rhos {
		fit := tvpath.Fit{Rho: rho, DF: float64(i + 1), Risk: rho / 2, Objective: 1, Status: tvpath.Optimal}
		must(t, w.Add(i, &tvpath.Result{Image: picture, Fit: fit}))
	}
	return w
}

func ending(status tvpath.Status) *tvpath.Path {
	level := tvpath.NoiseLevel{Sigma: 0.1}
	return &tvpath.Path{Status: status, Suggestion: &tvpath.Suggestion{Rho: 0.5, Color: tvpath.Channels, NoiseLevel: level}}
}

func run(t *testing.T, dir string, options setup, rhos ...float64) {
	t.Helper()
	w := start(t, dir, options, rhos...)
	must(t, conclude(w, ending(tvpath.Optimal)))
	w.Close()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func put(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// contents returns every file under dir.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(data)
		return err
	}))
	return files
}

// wantRun checks that dir holds what one fresh run writes, and the other files.
func wantRun(t *testing.T, dir string, others map[string]string, rhos ...float64) {
	t.Helper()
	fresh := t.TempDir()
	run(t, fresh, testOptions(tvpath.TV), rhos...)
	got, want := contents(t, dir), contents(t, fresh)
	maps.Copy(want, others)
	if !maps.Equal(got, want) {
		t.Errorf("the files or their contents differ:\ngot  %v\nwant %v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
	}
}

func TestSecondRunReplacesOnlyTheFirst(t *testing.T) {
	finish := func(t *testing.T, w *Writer) {
		must(t, conclude(w, ending(tvpath.Optimal)))
		w.Close()
	}
	for name, end := range map[string]func(*testing.T, *Writer, string){
		"finished":    func(t *testing.T, w *Writer, _ string) { finish(t, w) },
		"interrupted": func(_ *testing.T, w *Writer, _ string) { w.Close() },
		"ledger lost": func(t *testing.T, w *Writer, dir string) {
			finish(t, w)
			must(t, os.Remove(filepath.Join(dir, ledgerFile)))
		},
		"path.json damaged": func(t *testing.T, w *Writer, dir string) {
			finish(t, w)
			put(t, dir, IndexFile, `{"form`)
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			others := map[string]string{"notes.txt": "a", "frame-001.png": "b", "frame-009-rho1.txt": "c", "preview/mine.js": "d"}
			for name, content := range others {
				put(t, dir, name, content)
			}
			end(t, start(t, dir, testOptions(tvpath.Lasso), 3e7, 2, 1e-9, 0), dir)
			run(t, dir, testOptions(tvpath.TV), 0.5)
			wantRun(t, dir, others, 0.5)
		})
	}
}

func TestFinishedRunOutlivesOneThatFails(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testOptions(tvpath.TV), 2, 1)
	for _, rhos := range [][]float64{nil, {3}, {2, 1, 0.5}} {
		start(t, dir, testOptions(tvpath.Lasso), rhos...).Close()
		wantRun(t, dir, nil, 2, 1)
	}
}

func TestSecondRunAtOnceIsRefused(t *testing.T) {
	dir := t.TempDir()
	first := start(t, dir, testOptions(tvpath.TV), 2)
	if _, err := Open(t.Context(), dir, testOptions(tvpath.TV).Options); !errors.Is(err, lock.ErrHeld) {
		t.Errorf("got %v", err)
	}
	must(t, conclude(first, ending(tvpath.Optimal)))
	first.Close()
	wantRun(t, dir, nil, 2)
}

func TestWhatAKilledRunStagedIsRemoved(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{lockFile, "frame-000-rho9.txt", "preview/frame7-level0-0-0.js"} {
		put(t, dir, filepath.Join(stageDir, name), "")
	}
	run(t, dir, testOptions(tvpath.TV), 2)
	wantRun(t, dir, nil, 2)
}

func TestInterruptedRunLeavesFramesAndNoStaleIndex(t *testing.T) {
	dir := t.TempDir()
	start(t, dir, testOptions(tvpath.TV), 2, 1).Close()
	start(t, dir, testOptions(tvpath.Lasso), 3).Close()
	got := slices.Sorted(maps.Keys(contents(t, dir)))
	want := []string{"frame-000-rho3.txt", ledgerFile, "preview/frame0-level0-0-0.js", "preview/input-level0-0-0.js"}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEarlierFrameAsInputSurvives(t *testing.T) {
	dir := t.TempDir()
	run(t, dir, testOptions(tvpath.TV), 1)
	input := put(t, dir, "frame-000-rho1.txt", "the input")
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(input, link))
	run(t, dir, testOptions(tvpath.TV, link), 1)
	if files := contents(t, dir); files["frame-000-rho1.txt"] != "the input" || !strings.Contains(files[IndexFile], "frame-000-rho1_2.txt") {
		t.Errorf("files: %v", slices.Sorted(maps.Keys(files)))
	}
	run(t, dir, testOptions(tvpath.TV), 2)
	wantRun(t, dir, map[string]string{"frame-000-rho1.txt": "the input"}, 2)
}

func TestDoctoredListsRemoveNothingElse(t *testing.T) {
	root := t.TempDir()
	dir := filepath.Join(root, "frames")
	outside := put(t, root, "frame-000-rho1.txt", "outside")
	put(t, dir, "thesis.txt", "inside")
	names := []string{"../frame-000-rho1.txt", outside, "thesis.txt", "", ".", "frame-000-rho1.txt/../thesis.txt"}
	must(t, os.Mkdir(filepath.Join(dir, "preview"), 0o777))
	must(t, os.Symlink(outside, filepath.Join(dir, "preview/input-level0-0-0.js")))
	stored := index{Format: format}
	for _, name := range names {
		stored.Frames = append(stored.Frames, newFrameEntry(name, tvpath.Fit{}, viewer.Units{Rho: 1}))
	}
	for name, list := range map[string]any{IndexFile: stored, ledgerFile: ledger{format, names}} {
		data, err := json.Marshal(list)
		must(t, err)
		put(t, dir, name, string(data))
	}
	run(t, dir, testOptions(tvpath.TV), 2)
	wantRun(t, dir, map[string]string{"thesis.txt": "inside"}, 2)
	if contents(t, root)["frame-000-rho1.txt"] != "outside" {
		t.Error("a file outside the folder was touched")
	}
}

func TestConflictsAreRefusedBeforeAnyChange(t *testing.T) {
	refuses := func(t *testing.T, dir, want string, keep ...string) {
		t.Helper()
		before := contents(t, dir)
		_, err := Open(t.Context(), dir, testOptions(tvpath.Lasso, keep...).Options)
		if err == nil || !strings.Contains(err.Error(), filepath.FromSlash(want)) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
		if !maps.Equal(contents(t, dir), before) {
			t.Error("the folder changed")
		}
	}
	for _, name := range []string{IndexFile, PageFile, SheetFile, KinksFile, ledgerFile, "preview"} {
		t.Run("own "+name, func(t *testing.T) {
			dir := t.TempDir()
			put(t, dir, name, `{"mine": true}`)
			refuses(t, dir, name)
		})
	}
	t.Run("page replaced since the last run", func(t *testing.T) {
		dir := t.TempDir()
		run(t, dir, testOptions(tvpath.TV), 1)
		put(t, dir, PageFile, "<h1>My holiday</h1>")
		refuses(t, dir, PageFile)
	})
	t.Run("sheet as the output, then as the input", func(t *testing.T) {
		dir := t.TempDir()
		refuses(t, dir, SheetFile, filepath.Join(dir, SheetFile))
		run(t, dir, testOptions(tvpath.TV), 1)
		refuses(t, dir, SheetFile, filepath.Join(dir, SheetFile))
	})
	t.Run("previews linked elsewhere", func(t *testing.T) {
		dir := t.TempDir()
		must(t, os.Symlink(t.TempDir(), filepath.Join(dir, "preview")))
		refuses(t, dir, "preview")
	})
	t.Run("newer format", func(t *testing.T) {
		dir := t.TempDir()
		put(t, dir, IndexFile, `{"format": 2, "frames": []}`)
		refuses(t, dir, "newer format")
	})
}

func TestFailureAndCancellationAreReported(t *testing.T) {
	full := errors.New("disk full")
	options := testOptions(tvpath.TV)
	options.Encode = func(io.Writer, string, *tvpath.Result) error { return full }
	w := start(t, t.TempDir(), options, 2)
	if err := w.Add(1, &tvpath.Result{Image: picture}); !errors.Is(err, full) {
		t.Errorf("Add: %v", err)
	}
	if err := conclude(w, ending(tvpath.Optimal)); !errors.Is(err, full) {
		t.Errorf("Finish: %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	w, err := Open(ctx, t.TempDir(), testOptions(tvpath.TV).Options)
	must(t, err)
	cancel()
	defer w.Close()
	w.Begin(testOptions(tvpath.TV).Source)
	must(t, w.Add(0, &tvpath.Result{Image: picture}))
	if err := conclude(w, ending(tvpath.Optimal)); !errors.Is(err, context.Canceled) {
		t.Errorf("Finish: %v", err)
	}
}

// writeFormat1 repeats the run stored in testdata/format1: a lasso path that ended early.
func writeFormat1(t *testing.T, dir string) {
	options := testOptions(tvpath.Lasso)
	options.Score = func(tvpath.Image) (psnr, ssim float64) { return 20, math.NaN() }
	w := start(t, dir, options, 0.5, 0.125)
	w.Kink(tvpath.Kink{Rho: 0.5, Down: true, Joined: true, Count: 1, Active: 1})
	w.Kink(tvpath.Kink{Rho: 0.125, Row: 1, Count: 2})
	must(t, conclude(w, ending(tvpath.KinkLimit)))
}

func TestFormat1KeepsItsFields(t *testing.T) {
	dir := t.TempDir()
	writeFormat1(t, dir)
	written, stored := contents(t, dir), contents(t, "testdata/format1")
	var got, want any
	must(t, json.Unmarshal([]byte(written[IndexFile]), &got))
	must(t, json.Unmarshal([]byte(stored[IndexFile]), &want))
	if !covers(got, want) {
		t.Errorf("path.json lost or changed a field:\n%s", written[IndexFile])
	}
	if written[KinksFile] != stored[KinksFile] {
		t.Errorf("kinks.csv:\n%s", written[KinksFile])
	}
}

// covers reports whether the JSON value got equals want, but for added fields.
func covers(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for key := range want {
			if value, ok := fields[key]; !ok || !covers(value, want[key]) {
				return false
			}
		}
		return true
	case []any:
		items, _ := got.([]any)
		return slices.EqualFunc(items, want, covers)
	}
	return reflect.DeepEqual(got, want)
}

func TestFormat1FolderIsRecognised(t *testing.T) {
	for _, lost := range []string{IndexFile, ledgerFile} {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS("testdata/format1")))
		must(t, os.Remove(filepath.Join(dir, lost)))
		run(t, dir, testOptions(tvpath.TV), 2)
		wantRun(t, dir, nil, 2)
	}
}

func TestFurtherChannelsAreListedAndReplaced(t *testing.T) {
	for _, lost := range []string{IndexFile, ledgerFile} {
		dir, options := t.TempDir(), testOptions(tvpath.TV)
		options.Channel, options.Look.Names = 1, []string{"GFP"}
		w := start(t, dir, options, 2)
		must(t, w.End(ending(tvpath.Optimal)))
		options.Channel, options.Look.Names = 0, []string{"DAPI"}
		w.Begin(options.Source)
		must(t, w.Add(0, &tvpath.Result{Image: picture, Fit: tvpath.Fit{Rho: 3, Risk: 16}}))
		must(t, conclude(w, ending(tvpath.Optimal)))
		w.Close()

		var x index
		files := contents(t, dir)
		must(t, json.Unmarshal([]byte(files[IndexFile]), &x))
		dapi := x.Channels[0].Frames[0]
		if x.Frames[0].File != "frame-000-rho2.txt" || x.Channels[0].Name != "DAPI" || x.Channels[1].Name != "GFP" ||
			dapi.File != "channel1-frame-000-rho3.txt" || dapi.Error != 2 || files[dapi.File] == "" {
			t.Errorf("path.json is %s", files[IndexFile])
		}
		must(t, os.Remove(filepath.Join(dir, lost)))
		run(t, dir, testOptions(tvpath.TV), 2)
		wantRun(t, dir, nil, 2)
	}
}
