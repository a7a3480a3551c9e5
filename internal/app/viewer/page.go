package viewer

import (
	"bytes"
	"embed"
	"encoding/json"
	"html"
	"io"
	"math"
	"os"
	"strings"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/tvpath"
)

//go:embed page/*.html page/*.css page/*.js
var assets embed.FS

// scripts are joined in this order. Only the last one acts when it is loaded.
var scripts = []string{"common.js", "tiles.js", "display.js", "camera.js", "stage.js", "gestures.js", "plot.js", "main.js"}

// Page describes the frames that were added to a [Viewer].
type Page struct {
	Name    string         `json:"name"`
	Method  tvpath.Method  `json:"method"`
	Penalty tvpath.Penalty `json:"penalty"`
	Refined bool           `json:"refined"`
	Noise   tvpath.Noise   `json:"noise"`
	tvpath.NoiseLevel
	Status tvpath.Status `json:"status"`
	// Suggested indexes the frame that is nearest to SuggestedRho.
	Suggested    int     `json:"suggested"`
	SuggestedRho Number  `json:"suggestedRho"`
	Frames       []Frame `json:"frames"`
	// Commands holds the line for the shell that gives each frame.
	Commands []string `json:"commands"`
}

// Frame describes one frame. PSNR and SSIM are nil without a reference.
type Frame struct {
	File   string        `json:"file"`
	Rho    float64       `json:"rho"`
	DF     Number        `json:"df"`
	Risk   Number        `json:"risk"`
	PSNR   *Number       `json:"psnr,omitempty"`
	SSIM   *Number       `json:"ssim,omitempty"`
	Status tvpath.Status `json:"status"`
}

// Number is a float that is null in JSON where it is not finite.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !engine.Finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements [json.Unmarshaler]. It reads null as NaN.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(data, (*float64)(n))
}

// mark returns the word for the frame that Suggested indexes. Frames chosen by
// the user, or a path that ended early, may not include the suggested ρ itself.
func (p Page) mark() string {
	if rho := float64(p.SuggestedRho); math.Abs(p.Frames[p.Suggested].Rho-rho) > 0.01*rho {
		return "nearest suggested"
	}
	return "suggested"
}

// WritePage writes the page, with its style, script and data inside it.
func (v *Viewer) WritePage(w io.Writer, page Page) error {
	// The encoder escapes "<", so no name can end the element that holds the data.
	data, err := json.Marshal(struct {
		Page
		tones
		Mark     string `json:"mark"`
		Rows     int    `json:"rows"`
		Cols     int    `json:"cols"`
		TileSide int    `json:"tileSide"`
		Previews string `json:"previews"`
	}{page, v.tones, page.mark(), v.rows, v.cols, tileSide, PreviewDir})
	if err != nil {
		return err
	}
	_, err = strings.NewReplacer(
		"{{name}}", html.EscapeString(strings.ToValidUTF8(page.Name, "\uFFFD")),
		"{{data}}", string(data),
		"/*{{style}}*/", readAssets("style.css"),
		"/*{{script}}*/", readAssets(scripts...),
	).WriteString(w, readAssets("index.html"))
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

// IsPage reports whether the named file was written by [Viewer.WritePage].
func IsPage(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	return bytes.Contains(head, []byte(`<meta name="generator" content="exactpath denoise">`))
}
