package tiles

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// recipe is all that decides a shard's samples. It heads the shard's file.
type recipe struct {
	Source source  `json:"source"`
	Shard  int     `json:"shard"`
	Shards int     `json:"shards"`
	Flags  flags   `json:"flags"`
	Groups []group `json:"groups"`
	// Width is the size of a stored sample: 4 or 8 bytes.
	Width int `json:"width"`
}

// source identifies the input by its content, so copies on several nodes agree.
type source struct {
	Path   []byte `json:"path"` // bytes, as a path need not be UTF-8
	SHA256 string `json:"sha256"`
}

// flags holds the choices, apart from ρ, that change the result.
type flags struct {
	cutout.Choice
	Noise  tvpath.Noise `json:"noise"`
	Offset float64      `json:"offset"`
}

func (f flags) poisson() bool { return f.Noise == tvpath.Poisson }

// group describes the pages that share a ρ.
type group struct {
	Rho       float64           `json:"rho"`
	PlaneRhos []float64         `json:"plane_rhos"`
	Noise     tvpath.NoiseLevel `json:"noise"`
	// Lowest and Highest bound each solved plane.
	Lowest    []float64 `json:"lowest"`
	Highest   []float64 `json:"highest"`
	Tolerance float64   `json:"tolerance"`
	Missing   int       `json:"missing"`
	Clamped   int       `json:"clamped"`
}

func newRecipe(job Job, index, count int) recipe {
	s := job.Settings
	return recipe{Shard: index, Shards: count, Flags: flags{
		Choice: cutout.Choice{Page: job.Page, Crop: job.Crop, Color: s.Color, Depth: job.Depth},
		Noise:  cmp.Or(s.Noise, tvpath.Gaussian), Offset: s.Offset,
	}}
}

func identify(ctx context.Context, path string) (source, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return source{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return source{}, err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = copyUntilDone(ctx, hash, file)
	return source{[]byte(absolute), hex.EncodeToString(hash.Sum(nil))}, err
}

// copyUntilDone is io.Copy, but stops when ctx is done.
func copyUntilDone(ctx context.Context, dst io.Writer, src io.Reader) (total int64, err error) {
	for err == nil {
		var n int64
		n, err = io.CopyN(dst, src, 4<<20)
		total, err = total+n, cmp.Or(ctx.Err(), err)
	}
	if errors.Is(err, io.EOF) {
		return total, nil
	}
	return total, err
}

// traits lists what shards of one image must share, each in words.
func (r *recipe) traits() [][2]string {
	f := r.Flags
	page, crop, depth := "unset", "unset", "unset"
	if f.Page != nil {
		page = fmt.Sprint(*f.Page)
	}
	if !f.Crop.Empty() {
		crop = fmt.Sprintf("%d,%d,%d,%d", f.Crop.Min.X, f.Crop.Min.Y, f.Crop.Dx(), f.Crop.Dy())
	}
	if f.Depth != 0 {
		depth = f.Depth.String()
	}
	var rhos []string
	for _, g := range r.Groups {
		rhos = append(rhos, strings.Trim(fmt.Sprint(g.PlaneRhos), "[]"))
	}
	return [][2]string{
		{"the number of shards", fmt.Sprint(r.Shards)},
		{"-page", page},
		{"-crop", crop},
		{"-depth", depth},
		{"-color", cmp.Or(string(f.Color), "unset")},
		{"-noise", string(f.Noise)},
		{"-offset", fmt.Sprint(f.Offset)},
		{"-rho", strings.Join(rhos, "; ")},
	}
}

// differs says how r departs from want, or returns "" if their shards fit together.
func (r *recipe) differs(want *recipe) string {
	if r.Source.SHA256 != want.Source.SHA256 {
		return fmt.Sprintf("came from another input (%s, with SHA-256 %.8s, not %.8s)",
			r.Source.Path, r.Source.SHA256, want.Source.SHA256)
	}
	wanted := want.traits()
	for i, trait := range r.traits() {
		if trait != wanted[i] {
			return fmt.Sprintf("came from other flags (%s was %s, not %s)", trait[0], trait[1], wanted[i][1])
		}
	}
	return ""
}
