package option

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"

	"example.com/exactpath/internal/app/inputs"
)

// Args returns the flags that set the options of some effects. They work from any folder.
func (c Command) Args(effects Effect) []string { return args(c.Rows(effects)) }

func args(rows []Row) (words []string) {
	for _, r := range rows {
		if r.Text() != "" && r.Arg == "" {
			words = append(words, "-"+r.Name)
		} else if r.Text() != "" {
			words = append(words, "-"+r.Name, r.Portable())
		}
	}
	return words
}

// Line returns the command that gives c's result, but for -rho: a page puts that at its end.
func (c Command) Line(more ...string) []string {
	if c.Rho = nil; c.In != Pipe {
		c.In = Absolute(c.In)
	}
	return slices.Concat([]string{"denoise", "-in", c.In}, c.Args(Result), more, []string{"-out", c.Out})
}

// Files lists what the options make every job read, besides its input.
func (c Command) Files() []string { return filesOf(c.Table()) }

func filesOf(rows []Row) (names []string) {
	for _, r := range rows {
		if name := r.File(); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Record returns the words by which an output tells how it was made, with ρ last. found has, by
// name, the values that a job has found for itself. No folder is named, so that the same work gives the same file.
func (c Command) Record(found map[string]string, rhos []float64) string {
	var words []string
	c.Rho = nil
	for _, r := range c.Rows(Result) {
		text := cmp.Or(found[r.Name], r.Text(), r.Default)
		if r.File() != "" {
			text = filepath.Base(text)
		}
		if text != "" {
			words = append(words, r.Name+"="+strings.Join(strings.Fields(cmp.Or(r.Word, text)), "_"))
		}
	}
	return strings.Join(append(words, "rho="+List(rhos)), " ")
}

// digestOrder is part of the format of batch records. Options that it does not list come first.
var digestOrder = strings.Fields(`reference method penalty noise color blur sigma gain offset read-noise tol max-kinks
	page depth axes hdu bayer nodata mask jump refine volume z-weight hot-pixels`)

// Digest sums up all that decides the output and the report: the options, and every file that is read.
func (c Command) Digest(ctx context.Context) (string, error) {
	apart := c // these have lines of their own
	c.Crop, c.Rho, c.Quality = image.Rectangle{}, nil, 0
	rows := c.Table()
	slices.SortFunc(rows, func(a, b Row) int {
		return cmp.Or(slices.Index(digestOrder, a.Name)-slices.Index(digestOrder, b.Name), cmp.Compare(a.Name, b.Name))
	})
	names, sum := append(filesOf(rows), c.In), sha256.New()
	rows = slices.DeleteFunc(rows, func(r Row) bool { return r.Effect&Result == 0 })
	fmt.Fprintf(sum, "%q %v %q\n", args(rows), apart.Crop, c.Format)
	if len(apart.Rho) == 1 {
		fmt.Fprintln(sum, "rho", apart.Rho[0])
		apart.Rho = nil
	}
	if apart.Rho != nil || apart.Quality != 0 {
		fmt.Fprintln(sum, "rhos", apart.Rho, "quality", apart.Quality)
	}
	for _, name := range names {
		content, err := inputs.Digest(ctx, name)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(sum, content)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
