package tvpath_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"regexp"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/tvpath"
)

// fileToFile is the example of docs/library.md.
func fileToFile(ctx context.Context) error {
	in, err := imgio.Open(ctx, "noisy.png", imgio.ReadOptions{})
	if err != nil {
		return err
	}
	defer in.Close()
	page := in.Pages()[0]
	planes, err := in.Read(ctx, 0)
	if err != nil {
		return err
	}
	result, err := tvpath.Denoise(ctx, tvpath.Image{Rows: page.Rows, Cols: page.Cols, Planes: planes}, tvpath.Settings{})
	if err != nil {
		return err
	}
	var encoded bytes.Buffer
	out, err := imgio.NewWriter(&encoded, imgio.PNG, []imgio.Page{page}, imgio.WriteOptions{})
	if err != nil {
		return err
	}
	if err := errors.Join(out.Write(ctx, result.Image.Planes), out.Close()); err != nil {
		return err
	}
	return os.WriteFile("clean.png", encoded.Bytes(), 0o666)
}

func TestTheManualsExampleRuns(t *testing.T) {
	source, err1 := os.ReadFile("manual_test.go")
	manual, err2 := os.ReadFile("../docs/library.md")
	noisy, err3 := os.ReadFile("../testdata/format1/colour.png")
	t.Chdir(t.TempDir())
	if err := errors.Join(err1, err2, err3, os.WriteFile("noisy.png", noisy, 0o666), fileToFile(t.Context())); err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile("(?s)```go\n(.*?)```").FindSubmatch(manual)[1]
	if !bytes.Contains(bytes.ReplaceAll(source, []byte("\n\t"), []byte("\n")), example) {
		t.Error("the manual has another example")
	}
	if clean, err := os.ReadFile("clean.png"); err != nil || len(clean) == 0 || len(clean) >= len(noisy) {
		t.Errorf("%d bytes from %d, %v", len(clean), len(noisy), err)
	}
}
