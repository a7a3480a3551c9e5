package live

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/sys/shell"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// desk is a served folder of two images, within a folder of its own.
type desk struct {
	*testing.T
	root, address string
}

// newDesk serves the folder "in", or else some files in folders of one letter. It saves into out unless that is empty.
func newDesk(t *testing.T, out string, instead ...string) *desk {
	d := &desk{T: t, root: t.TempDir()}
	for _, name := range append(instead, "in/a.tif", "in/b.tif", "in/.hidden.tif", "other.tif") {
		d.put(name, must(os.ReadFile("../../../testdata/faults/dim16.tif")))
	}
	var config Config
	config.In = filepath.Join(d.root, "in")
	if instead != nil {
		config.In = filepath.Join(d.root, "?", "*")
	}
	if out != "" {
		config.Out = filepath.Join(d.root, out)
	}
	d.serve(config)
	return d
}

func (d *desk) serve(config Config) {
	t := d.T
	config.Saved, config.MaxMemory = func(*report.Report) {}, 1<<30
	session, server := must(Open(t.Context(), config)), must(Listen(0))
	ended := make(chan error)
	go func() { ended <- session.Serve(t.Context(), server) }()
	t.Cleanup(func() {
		if err := <-ended; !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
		session.Close()
	})
	d.address = server.Address()
}

func (d *desk) put(name string, data []byte) {
	path := filepath.Join(d.root, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, data, 0o666)); err != nil {
		d.Fatal(err)
	}
}

func (d *desk) files() map[string]string {
	files := map[string]string{}
	for _, pattern := range []string{"*", "*/*"} {
		for _, name := range must(filepath.Glob(filepath.Join(d.root, pattern))) {
			data, _ := os.ReadFile(name) // a folder counts as empty
			files[filepath.ToSlash(must(filepath.Rel(d.root, name)))] = string(data)
		}
	}
	return files
}

// want posts a request as the page would, or gets a path if there is no body.
func (d *desk) want(path, body string, status int, says string) {
	d.Helper()
	request := must(http.NewRequest(http.MethodGet, d.address+path, strings.NewReader(body)))
	if body != "" {
		request.Method = http.MethodPost
		request.Header.Set("Origin", "http://"+request.URL.Host)
	}
	response := must(new(http.Transport).RoundTrip(request))
	defer response.Body.Close()
	if got := must(io.ReadAll(response.Body)); response.StatusCode != status || !bytes.Contains(got, []byte(says)) {
		d.Errorf("%s %.80s: %s, %.200q", path, body, response.Status, got)
	}
}

func saving(name string, replace bool) string {
	return fmt.Sprintf(`{"rhos": [0.001], "name": %q, "replace": %v}`, name, replace)
}

func TestOnlyTheInputsAreRead(t *testing.T) {
	d := newDesk(t, "")
	d.want("", "", 200, `"files":["a.tif","b.tif"]`)
	d.want("outline", `{"file": 1}`, 200, `"name":"b.tif"`)
	for _, path := range []string{"a.tif", "../other.tif", "outline", "page/main.js"} {
		d.want(path, "", 404, "no such page")
	}
	d.want("outline", `{"file": 2}`, 404, "no file 2")
	d.want("outline", `{"file": -1}`, 404, "no file -1")
	d.want("outline", `{"file": "../other.tif"}`, 400, "malformed")
}

func TestSizesAndModelsAreChecked(t *testing.T) {
	d := newDesk(t, "")
	picture := func(fields string) string { return `{"rhos": [0.001], "area": [0, 0, 8, 8], ` + fields + `}` }
	d.want("picture", picture(`"level": 1`), 200, `"width":4,"height":4`)
	d.want("picture", picture(`"level": 64`), 400, "level")
	d.want("picture", picture(`"level": -1`), 400, "level")
	d.want("picture", picture(`"area": [0, 0, 2000000000, 2000000000]`), 422, "not within the image")
	d.want("picture", picture(`"area": [8, 8, 0, 0]`), 422, "not within the image")
	d.want("picture", picture(`"area": [0, 0, 1e30, 1]`), 400, "malformed")
	d.want("picture", picture(`"scene": 1`), 422, "no scene")
	d.want("chart", `{"scene": -1}`, 422, "no scene")
	d.want("picture", picture(`"rhos": []`), 422, "1 strength, not 0")
	d.want("picture", picture(`"rhos": [-1]`), 422, "negative")
	d.want("picture", picture(`"rhos": [1e308]`), 200, `"settled":true`)
	d.want("picture", picture(`"model": {"method": "-out"}`), 422, `-method "-out": must be`)
	d.want("command", `{"name": "x.tif", "model": {"noise": "$(x)"}}`, 422, `-noise "$(x)": must be`)
}

func TestSavingWritesOnlyWhereItMay(t *testing.T) {
	d := newDesk(t, "")
	d.put("in/old.tif", []byte("old"))
	d.put("in/folder.tif/x", nil)
	other, in := filepath.Join(d.root, "other.tif"), filepath.Join(d.root, "in")
	err := errors.Join(
		os.Symlink(other, filepath.Join(in, "link.tif")),
		os.Symlink(filepath.Join(d.root, "new.tif"), filepath.Join(in, "dangling.tif")),
		os.Link(filepath.Join(in, "a.tif"), filepath.Join(in, "twin.tif")),
	)
	if err != nil {
		t.Skip("needs links: ", err)
	}
	before := d.files()
	for _, name := range []string{"", "..", "../x.tif", other, "folder.tif/x.tif", `..\x.tif`, ".x.tif", "a\nb.tif"} {
		d.want("save", saving(name, true), 403, "without a folder")
	}
	for _, name := range []string{"a.tif", "b.tif", "twin.tif"} {
		d.want("save", saving(name, true), 403, "is an input")
	}
	for _, name := range []string{"link.tif", "dangling.tif", "folder.tif"} {
		d.want("save", saving(name, true), 403, "never replaced")
	}
	d.want("save", saving("old.tif", false), 409, "old.tif exists")
	d.want("save", saving("-", false), 422, "-out")
	d.want("save", saving("new.jpg", false), 422, "new.jpg: ")
	if !maps.Equal(d.files(), before) {
		t.Error("a refusal changed a file")
	}
	d.want("save", saving("old.tif", true), 200, `"saved":`)
	if after := d.files(); after["in/old.tif"] == "old" || len(after) != len(before) {
		t.Errorf("replacing left %d bytes, among %d files", len(after["in/old.tif"]), len(after))
	}
}

func TestOnlyWhatWasAskedAboutIsReplaced(t *testing.T) {
	d := newDesk(t, "")
	d.put("in/old.tif", []byte("old"))
	d.want("save", saving("old.tif", true), 409, "exists")
	d.want("save", `{"file": 1, "rhos": [0.001], "name": "old.tif", "replace": true}`, 409, "exists")
	d.want("save", saving("old.tif", true), 409, "exists")
	d.put("in/old.tif", []byte("newer"))
	d.want("save", saving("old.tif", true), 409, "exists")

	in := filepath.Join(d.root, "in")
	shown := func(input, rho string) string {
		line := shell.Join([]string{"denoise", "-in", filepath.Join(in, input), "-out", filepath.Join(in, "old.tif"), "-rho", rho})
		return fmt.Sprintf(`{"rhos": [1e-5], "name": "old.tif", "replace": true, "command": %q}`, line)
	}
	d.want("save", shown("b.tif", "0.00001"), 412, "not the command")
	d.want("save", shown("a.tif", "0.00002"), 412, "not the command")
	d.want("save", shown("a.tif", "0.00001"), 409, "exists")
	if d.files()["in/old.tif"] != "newer" {
		t.Error("it was replaced unasked")
	}
	d.want("save", shown("a.tif", "0.00001"), 200, `"saved":`)
}

func TestNamesTellFilesApart(t *testing.T) {
	d := newDesk(t, "out", "x/img.ome.tif", "y/img.ome.tif")
	d.want("", "", 200, `"files":["x/img.ome.tif","y/img.ome.tif"]`)
	d.want("outline", `{"file": 1}`, 200, `"output":"y-img-denoised.ome.tif"`)
	d.want("command", `{"name": "a.tif"}`, 200, "would both be written")
}

func TestAnEarlierResultMayBeReplacedByItsInput(t *testing.T) {
	d := newDesk(t, "", "x/a.tif", "x/a-denoised.tif", "x/b.tif")
	for file, status := range []int{403, 409, 403} { // the result comes first
		d.want("save", fmt.Sprintf(`{"file": %d, "rhos": [0.001], "name": "a-denoised.tif"}`, file), status, "a-denoised.tif")
	}
}

func TestSavingGoesIntoTheFolderOfOut(t *testing.T) {
	d := newDesk(t, "results")
	before := d.files()
	d.want("save", saving("a.tif", false), 200, `"saved":`)
	after := d.files()
	if before["results/a.tif"] = after["results/a.tif"]; after["results/a.tif"] == "" || !maps.Equal(after, before) {
		t.Error("the result is not the one change")
	}
}

func TestChangedInputIsNotTakenForTheOld(t *testing.T) {
	d := newDesk(t, "")
	d.want("outline", `{}`, 200, "a.tif")
	d.put("in/a.tif", must(os.ReadFile("../../../testdata/faults/three_dyes.tif")))
	d.want("picture", `{"rhos": [0.001], "area": [0, 0, 8, 8]}`, 422, "a.tif: the file has changed")
	d.want("save", saving("new.tif", false), 422, "a.tif: the file has changed")
	d.want("outline", `{}`, 200, "Channel 3")
}

func TestEachSliceOfAFolderIsAnInput(t *testing.T) {
	d := &desk{T: t, root: t.TempDir()}
	slice := must(os.ReadFile("../../../testdata/faults/dim16.tif"))
	d.put("in/z1.tif", slice)
	d.put("in/z2.tif", slice)
	var config Config
	config.In, config.Out, config.Volume = filepath.Join(d.root, "in", "z*.tif"), filepath.Join(d.root, "in"), true
	d.serve(config)
	const model = `"model": {"volume": true}, "rhos": [0.001], "area": [0, 0, 8, 8]`
	d.want("outline", `{`+model+`}`, 200, `"kinds":[0,0]`)
	d.want("save", `{`+model+`, "name": "z2.tif"}`, 403, "is an input")
	d.want("save", `{`+model+`, "name": "all.tif"}`, 200, `"saved":`)
	d.want("picture", `{`+model+`}`, 200, `"settled":true`)
	d.put("in/z2.tif", append(slice, 0))
	d.want("picture", `{`+model+`}`, 422, "has changed")
}
