package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

var marked = Folder{Kind: "a marked folder", Is: func(path string) bool {
	_, err := os.Stat(filepath.Join(path, "mark"))
	return err == nil
}}

func filling(names ...string) func(string) error {
	return func(folder string) (err error) {
		for _, name := range names {
			err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), nil, 0o666))
		}
		return err
	}
}

func expectTree(t *testing.T, root string, want ...string) {
	t.Helper()
	var got []string
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, _ fs.DirEntry, err error) error {
		got = append(got, path)
		return err
	})
	if err != nil || !slices.Equal(got[1:], want) {
		t.Errorf("the folder holds %q (%v), want %q", got[1:], err, want)
	}
}

func TestAFolderAppearsWholeOrNotAtAll(t *testing.T) {
	root := t.TempDir()
	name, failure := filepath.Join(root, "out"), errors.New("no more")
	failing := func(folder string) error { return errors.Join(filling("half")(folder), failure) }
	if err := errors.Join(marked.Check(name), marked.Write(name, failing)); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expectTree(t, root)
	for _, own := range []string{"first", "last"} {
		if err := marked.Write(name+string(filepath.Separator), filling(own, "mark")); err != nil {
			t.Fatal(err)
		}
		expectTree(t, root, "out", "out/"+own, "out/mark")
	}
	if err := marked.Write(name, failing); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expectTree(t, root, "out", "out/last", "out/mark")
}

func TestOnlyAFolderOfItsKindIsReplaced(t *testing.T) {
	root := t.TempDir()
	name := filepath.Join(root, "out")
	meanwhile := func(string) error { return errors.Join(os.Mkdir(name, 0o777), filling("out/thesis", "file")(root)) }
	if marked.Write(name, meanwhile) == nil || marked.Check(name) == nil || marked.Write(filepath.Join(root, "file"), filling()) == nil {
		t.Error("what is not marked was taken for it")
	}
	expectTree(t, root, "file", "out", "out/thesis")
}

func TestSweepRemovesAnUnfinishedFolderAndKeepsTheOldOne(t *testing.T) {
	root, dead := t.TempDir(), hostPrefix()+"DEAD"+suffix
	err := errors.Join(os.Mkdir(filepath.Join(root, dead+folderSuffix), 0o777), filling(dead, dead+asideSuffix, dead+folderSuffix+"/half")(root))
	if err != nil {
		t.Fatal(err)
	}
	Sweep(root)
	expectTree(t, root, dead+asideSuffix)
}

func TestHoldsSeesThroughLinks(t *testing.T) {
	root := t.TempDir()
	in := func(name string) string { return filepath.Join(root, name) }
	if err := errors.Join(os.MkdirAll(in("a/b"), 0o777), os.Symlink(in("a/b"), in("link"))); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]bool{"a": true, "a/b/new/deep": true, "link/new": true, "ab": false, ".": false} {
		if Holds(in("a"), in(name)) != want {
			t.Errorf("%s: want %v", name, want)
		}
	}
}

func TestAnIrregularFileIsOrdinary(t *testing.T) {
	for mode, want := range map[fs.FileMode]bool{0o644: true, fs.ModeIrregular: true, fs.ModeIrregular | fs.ModeDir: false, fs.ModeNamedPipe: false} {
		if IsOrdinary(mode) != want {
			t.Errorf("%v: want %v", mode, want)
		}
	}
}
