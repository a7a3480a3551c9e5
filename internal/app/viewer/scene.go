package viewer

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/planes"
	"example.com/exactpath/tvpath"
)

// Scene is what the page shows at once: one page of a file, or one for each of its dyes.
type Scene struct {
	Name string `json:"name"`
	Rows int    `json:"rows"`
	Cols int    `json:"cols"`
	// Place is where the picture lies in its file.
	Place Place `json:"place"`
	// Crop says in words which part of the image this is, unless it is the whole.
	Crop string `json:"crop"`
	// Cut is nil unless the last of the rows are a cut through a volume.
	Cut    *Cut           `json:"cut"`
	Model  option.Choices `json:"model"`
	Layers []Layer        `json:"layers"`
}

// Place is a rectangle of a file. Pitch of its pixels make the side of one that is shown: 2 in a mosaic.
type Place struct {
	Left   int `json:"left"`
	Top    int `json:"top"`
	Right  int `json:"right"`
	Bottom int `json:"bottom"`
	Pitch  int `json:"pitch"`
}

// Cut describes a picture of a slice with so many Rows. From the row Top on, it has the
// row Through of each slice.
type Cut struct {
	Rows    int    `json:"rows"`
	Top     int    `json:"top"`
	Through int    `json:"through"`
	Text    string `json:"text"`
}

// Look is what a file tells of one of its pages, beside the samples.
type Look struct {
	Storage
	Units Units
	// Names has one for each channel shown, or is nil for a lone one. Colours has
	// one for each, such as "#00ff00", if they are dyes that add up to a composite.
	Names, Colours []string
	// RGB says that the channels are those of one colour, and so share their stretch.
	// Gray says that they are mixed into one.
	RGB, Gray bool
	// Joint says that other pages are in its scene.
	Joint bool
	// Entries are the places of the page's ρ in the list of -rho: one, or one for each channel.
	Entries []int
}

// Units says how a page's ρ and σ are stated in the file's own numbers.
type Units struct {
	Rho   option.Scale `json:"rho"`
	Sigma option.Scale `json:"-"`
	// Name is that of the samples' unit, if the file has one. OfRho says that ρ is in that unit too.
	Name  string `json:"name"`
	OfRho bool   `json:"ofRho"`
}

// Shown returns the channels of an input or a result that the page shows.
func (l Look) Shown(m tvpath.Image) tvpath.Image {
	if l.Gray && len(m.Planes) > 1 {
		m.Planes = [][]float64{planes.Gray(m.Planes)}
	}
	m.Planes = m.Planes[:max(1, len(l.Names))]
	return m
}

// Layer is one page of the file within a scene.
type Layer struct {
	tones
	Look      Look              `json:"-"`
	Units     Units             `json:"units"`
	Noise     tvpath.NoiseLevel `json:"noise"`
	Strengths []Strength        `json:"strengths"`
	// Path is nil on the live page.
	Path *Path `json:"path,omitempty"`
}

// Strength is a ρ that can be chosen.
type Strength struct {
	Entry     int    `json:"entry"`
	Suggested Number `json:"suggested"`
}

// NewLayer measures how a page is to be stored and shown, on all its pixels or on a sample.
// planeSigmas is nil unless each channel has its own noise.
func NewLayer(input tvpath.Image, look Look, noise tvpath.NoiseLevel, planeSigmas []float64) Layer {
	l := Layer{tones: measureTones(input, look, noise, planeSigmas), Look: look, Units: look.Units, Noise: noise}
	for _, entry := range look.Entries {
		l.Strengths = append(l.Strengths, Strength{Entry: entry})
	}
	return l
}

// Suggest gives the strengths their suggested ρ.
func (l *Layer) Suggest(s *tvpath.Suggestion) {
	for k := range l.Strengths {
		if l.Strengths[k].Suggested = Number(s.Rho); s.Shares() != nil {
			l.Strengths[k].Suggested *= Number(s.Shares()[k])
		}
	}
}

// Error restates the risk of a result as the root mean square error of a sample, in
// the file's numbers, or under speckle of its logarithm. An estimate below 0, as from a -sigma that is far too high, gives NaN.
func (l *Layer) Error(result *tvpath.Result) Number {
	return l.rms(result.Risk, result.Image.Planes...)
}

// Errors returns that of each strength.
func (l *Layer) Errors(result *tvpath.Result) (errors []Number) {
	if len(l.Strengths) == 1 || result.PlaneRisks == nil {
		return slices.Repeat([]Number{l.Error(result)}, len(l.Strengths))
	}
	for k := range l.Strengths {
		errors = append(errors, l.rms(result.PlaneRisks[k], result.Image.Planes[k]))
	}
	return errors
}

func (l *Layer) rms(risk float64, planes ...[]float64) Number {
	present := 0
	for _, plane := range planes {
		for _, v := range plane {
			if engine.Finite(v) {
				present++
			}
		}
	}
	rms := math.Sqrt(risk / float64(cmp.Or(present, 1)))
	if l.Noise.Law == string(tvpath.Speckle) {
		return Number(rms)
	}
	return Number(l.Levels * rms)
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

// short writes a number as short of page/common.js does: three digits, or all before the point.
func short(x float64) string {
	rounded := engine.Rounded(x, 3)
	switch size := math.Abs(x); {
	case !engine.Finite(x):
		return "–"
	case size != 0 && (size < 1e-7 || size >= 1e9):
		plain := strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")
		return plain.Replace(strconv.FormatFloat(rounded, 'e', -1, 64))
	case size >= 1000:
		rounded = math.Round(x)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
