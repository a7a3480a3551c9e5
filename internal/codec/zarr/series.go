package zarr

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// These bound the search for images, which links or paths may lead in circles.
// A plate of 1536 wells with 40 fields each stays within them.
const (
	mostDepth = 6
	mostNodes = 1 << 16
)

// series is one image of a store: a pyramid of a group, or a plain array.
type series struct {
	name, path string
	// pyramid counts the group's multiscales.
	pyramid int
}

// search lists the images of a store: itself, the fields of a plate, or those below any other group.
type search struct {
	*store
	found   []series
	missing []string
	visited int
}

func (s *search) visit(ctx context.Context, folder string, depth int, promised bool) error {
	if s.visited++; s.visited > mostNodes {
		return codec.TooLarge("more than %d groups and arrays", mostNodes)
	}
	n, err := s.node(folder)
	if n == nil && promised {
		s.missing = append(s.missing, folder)
	}
	if err = cmp.Or(ctx.Err(), err); err != nil || n == nil {
		return err
	}
	if n.isArray() {
		if depth == 0 || len(n.Shape) > 1 {
			s.found = append(s.found, series{name: seriesName(folder, ""), path: folder})
		}
		return nil
	}
	if text := n.ome()["multiscales"]; text != nil {
		var pyramids []struct{ Name any }
		err := json.Unmarshal(text, &pyramids)
		for i, p := range pyramids {
			name, _ := p.Name.(string)
			s.found = append(s.found, series{seriesName(folder, name), folder, i})
		}
		return codec.Blame("the multiscales", err)
	}
	children, promised, err := s.children(n)
	for i := 0; err == nil && depth < mostDepth && i < len(children); i++ {
		err = s.visit(ctx, path.Join(folder, children[i]), depth+1, promised)
	}
	return err
}

// seriesName returns the path of an image, unless that is a number, which would be taken for its place in the list.
func seriesName(folder, own string) string {
	switch {
	case strings.Trim(folder, ".0123456789") != "":
		return folder
	case strings.Trim(own, "/0123456789") != "":
		return own
	case folder == ".":
		return ""
	}
	return "image " + folder
}

// children returns the paths within a group, and whether its metadata lists them.
func (s *search) children(n *node) (paths []string, listed bool, err error) {
	var plate, well struct{ Wells, Images []struct{ Path string } }
	if ome := n.ome(); ome.get("plate", &plate) || ome.get("well", &well) {
		for _, child := range append(plate.Wells, well.Images...) {
			paths = append(paths, child.Path)
		}
		return paths, true, nil
	}
	if n.ome()["bioformats2raw.layout"] != nil {
		if list, err := s.node(path.Join(n.path, "OME")); err != nil || list != nil && list.ome().get("series", &paths) {
			return paths, true, err
		}
	}
	entries, err := fs.ReadDir(s.FS, n.path)
	for _, entry := range entries {
		if info, err := fs.Stat(s.FS, path.Join(n.path, entry.Name())); err == nil && info.IsDir() {
			paths = append(paths, entry.Name())
		}
	}
	digits := func(name string) int { // so that 10 comes after 9
		if strings.Trim(name, "0123456789") != "" {
			return 1 << 10
		}
		return len(name)
	}
	slices.SortStableFunc(paths, func(a, b string) int { return digits(a) - digits(b) })
	return paths, false, err
}

// chooseSeries returns the image that the limits ask for.
func (s *store) chooseSeries(ctx context.Context) (series, []string, error) {
	all := search{store: s}
	if err := all.visit(ctx, ".", 0, false); err != nil {
		return series{}, nil, err
	}
	if len(all.found) == 0 {
		return series{}, nil, codec.Malformed("the Zarr store holds no image")
	}
	var names []string
	for _, image := range all.found {
		names = append(names, image.name)
	}
	index, notes, err := s.limits.ChooseSeries(names)
	if len(all.missing) > 0 {
		notes = append(notes, fmt.Sprintf("the store lists images that it does not hold, and they are not counted: %s", some(all.missing)))
	}
	return all.found[index], notes, err
}

// some joins the first few names.
func some(names []string) string {
	const most = 6
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
