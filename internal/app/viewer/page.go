package viewer

import (
	"bytes"
	"embed"
	"encoding/json"
	"html"
	"io"
	"maps"
	"os"
	"strings"

	"example.com/exactpath/internal/app/option"
)

//go:embed page/*.html page/*.css page/*.js
var assets embed.FS

// scripts are joined in this order. Only the last one acts when it is loaded.
var scripts = []string{
	"common.js", "address.js", "command.js", "units.js", "frames.js", "tiles.js", "display.js", "histogram.js", "camera.js", "overview.js", "stage.js",
	"gestures.js", "keys.js", "plot.js", "snapshots.js", "server.js", "pictures.js", "state.js", "controls.js", "save.js", "live.js", "main.js",
}

// Snapshots describes snapshots. Each layer of its scene comes from [Viewer.Layer].
type Snapshots struct {
	Scene Scene `json:"scene"`
	// Commands holds the line for the shell that gives each frame of the layer Lead.
	// It ends with the value of -rho, in which the page puts those of the other layers.
	Commands []string `json:"commands"`
	Lead     int      `json:"lead"`
}

// WritePage writes the page of snapshots, with its style, script and data inside it.
func WritePage(w io.Writer, page Snapshots) error {
	sums := map[string]uint32{}
	for _, l := range page.Scene.Layers {
		maps.Copy(sums, l.Path.viewer.sums)
	}
	return writePage(w, page.Scene.Name, struct {
		Snapshots
		TileSide int               `json:"tileSide"`
		Previews string            `json:"previews"`
		Sums     map[string]uint32 `json:"sums"`
	}{page, tileSide, PreviewDir, sums})
}

// Live is what the page knows before it asks its server.
type Live struct {
	Files []string       `json:"files"`
	Model option.Choices `json:"model"`
	// Chosen has, by file, what a page has asked the server to remember.
	Chosen map[int]json.RawMessage `json:"chosen"`
	// Boxes has the name and the label of each choice that is on or off.
	Boxes [][2]string `json:"boxes"`
}

// WriteLive writes the same page, with a server as its source of pictures.
func WriteLive(w io.Writer, live Live) error { return writePage(w, live.Files[0], live) }

func writePage(w io.Writer, name string, content any) error {
	// The encoder escapes "<", so no name can end the element that holds the data.
	data, err := json.Marshal(content)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, strings.NewReplacer(
		"{{name}}", html.EscapeString(strings.ToValidUTF8(name, "\uFFFD")),
		"{{data}}", string(data),
		"/*{{style}}*/", readAssets("style.css"),
		"/*{{script}}*/", readAssets(scripts...),
	).Replace(readAssets("index.html")))
	return err
}

func readAssets(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := assets.ReadFile("page/" + name)
		if err != nil {
			panic("viewer: " + err.Error()) // the files are compiled in
		}
		text.Write(content)
	}
	return text.String()
}

// IsPage reports whether the named file was written by [WritePage].
func IsPage(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	return bytes.Contains(head, []byte(`<meta name="generator" content="exactpath denoise">`))
}
