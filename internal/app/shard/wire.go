// Package shard keeps the solved rows of an image in files: one for each shard,
// or a single one for a run in tiles.
//
// A file is a preamble, the recipe as JSON, and then stripes. A stripe is a header
// and whole rows of one page, each holding the solved planes in turn. Numbers are
// little-endian, and checksums CRC-32C. This file's types are that format, with
// [refine.Plane]. Fields may be added to the JSON, but none may change.
package shard

import "example.com/exactpath/internal/refine"

const (
	magic = "exactpath shard\n"
	// version 2 is never [Recipe.Refined]. Version 1 also lacks a stripe's fields from Iterations on.
	version = 3
	// maxRecipe is in bytes, far above what a stack of many channels needs.
	maxRecipe = 16 << 20
)

type preamble struct {
	Magic                     [len(magic)]byte
	Version, Length, Checksum uint32 // the last two are the recipe's
}

type stripeHeader struct {
	// Checksum covers the rest of the header, and the samples.
	Checksum uint32
	// Capacity is that of the windows which it was solved in.
	Rows, Capacity                      int64
	Tiles, Margin, Regions, Nanoseconds int64
	Bound, Objective, Gap               float64
	Unproved, Stalled                   bool
	Iterations                          int64
	Light, LightKept                    float64
}

// stripeHeaderBytes gives the size in each version.
var stripeHeaderBytes = map[uint32]int64{1: 78, 2: 102, 3: 102}

// Recipe is all that decides a shard's samples and its report.
type Recipe struct {
	Source Source  `json:"source"`
	Shard  int     `json:"shard"`
	Shards int     `json:"shards"`
	Flags  Flags   `json:"flags"`
	Groups []Group `json:"groups"`
	// Width is the size of a stored sample: 4 or 8 bytes.
	Width int `json:"width"`
	// Refined says that the samples have been through the patch filter.
	Refined bool `json:"refined,omitempty"`
	// Suggested says that ρ was not given. Sigma is the noise level, if that was.
	Suggested bool    `json:"suggested,omitempty"`
	Sigma     float64 `json:"sigma,omitempty"`
	// Rules is 0 if the input was read as the first release read it: with no mosaic, no
	// separate channels, and nothing missing but NaN. Otherwise it is 1; 2 if the recipe has every
	// option; and 3 if hot pixels are also told by a survey.
	Rules int `json:"rules,omitempty"`
	// ShiftedMosaic says that the header's offsets moved its Bayer pattern, which earlier releases ignored.
	ShiftedMosaic bool `json:"shiftedMosaic,omitempty"`
	// More has the other options that change the result, each as its flag takes it.
	More map[string]string `json:"more,omitempty"`
}

// Source identifies the input by its content, so copies on several nodes agree.
type Source struct {
	Path   []byte `json:"path"` // bytes, as a path need not be UTF-8
	SHA256 string `json:"sha256"`
}

// Flags holds the choices, apart from ρ, that change the result.
type Flags struct {
	Page *int `json:"page"`
	Crop struct {
		Min, Max Point
	} `json:"crop"`
	Color  string  `json:"color"`
	Depth  uint8   `json:"depth"` // the value of an imgio.Sample
	Noise  string  `json:"noise"`
	Offset float64 `json:"offset"`
	// Gain, if not 0, is the one for which objectives are stated.
	Gain float64 `json:"gain,omitempty"`
	// OffsetGiven tells an offset of 0 from none.
	OffsetGiven bool `json:"offset_given,omitempty"`
	HotPixels   bool `json:"hot_pixels,omitempty"`

	Axes    string   `json:"axes,omitempty"`
	HDUs    string   `json:"hdus,omitempty"`
	Bayer   string   `json:"bayer,omitempty"`
	NoData  *float64 `json:"nodata,omitempty"`
	Mask    *Source  `json:"mask,omitempty"`
	Quality int      `json:"quality,omitempty"`
	Refine  bool     `json:"refine,omitempty"`
	// Volume says that a page of the shard is a volume, and holds the planes of each slice in turn.
	Volume  bool     `json:"volume,omitempty"`
	ZWeight *float64 `json:"z_weight,omitempty"`
	// Rhos is the list that -rho gave, with null for each that is suggested.
	Rhos []*float64 `json:"rhos,omitempty"`
}

// Point is a pixel's column and row.
type Point struct{ X, Y int }

// Group describes the pages that share a ρ.
type Group struct {
	Rho         float64   `json:"rho"`
	PlaneRhos   []float64 `json:"plane_rhos"`
	Noise       Noise     `json:"noise"`
	PlaneSigmas []float64 `json:"plane_sigmas,omitempty"`
	// Shares gives the ρ of separate channels as multiples of Rho.
	Shares  []float64      `json:"shares,omitempty"`
	Filters []refine.Plane `json:"filters,omitempty"`
	// ZWeights gives that of each solved plane of a volume.
	ZWeights []float64 `json:"z_weights,omitempty"`
	// Lowest and Highest bound each solved plane.
	Lowest    []float64 `json:"lowest"`
	Highest   []float64 `json:"highest"`
	Tolerance float64   `json:"tolerance"`
	Missing   int       `json:"missing"`
	Clamped   int       `json:"clamped"`
	// Blank counts the pages without a valid pixel.
	Blank int `json:"blank,omitempty"`
	// Mended counts the samples that were filled as hot or dead.
	Mended int `json:"mended,omitempty"`
}

// Noise is a group's, on its planes' scale.
type Noise struct {
	Sigma      float64 `json:"sigma"`
	Gain       float64 `json:"gain,omitempty"`
	Clean      bool    `json:"clean,omitempty"`
	Correlated bool    `json:"correlated,omitempty"`
	Contrast   float64 `json:"contrast,omitempty"`
	Zero       float64 `json:"zero,omitempty"`
	Shift      float64 `json:"shift,omitempty"`
	NotCounts  bool    `json:"not_counts,omitempty"`
	HotPixels  int     `json:"hot_pixels,omitempty"`
	Padded     float64 `json:"padded,omitempty"`
	Padding    float64 `json:"padding,omitempty"`
	Harmed     float64 `json:"harmed,omitempty"`
	Law        string  `json:"law,omitempty"`
	Looks      float64 `json:"looks,omitempty"`
	Floor      float64 `json:"floor,omitempty"`
	Coarse     float64 `json:"coarse,omitempty"`
	Doubt      string  `json:"doubt,omitempty"`
	Resembles  string  `json:"resembles,omitempty"`
}
