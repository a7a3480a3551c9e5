package zarr

import (
	"encoding/json"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"sync"

	"example.com/exactpath/internal/codec"
)

// The files that describe a node: the first in Zarr 3, and the others in Zarr 2.
const (
	nodeFile       = "zarr.json"
	groupFile      = ".zgroup"
	arrayFile      = ".zarray"
	attributesFile = ".zattrs"
)

var nodeFiles = []string{nodeFile, groupFile, arrayFile}

// isNode reports whether a folder presents itself as a group or an array.
func isNode(folder fs.FS) bool {
	return slices.ContainsFunc(nodeFiles, func(name string) bool {
		_, err := fs.Lstat(folder, name)
		return err == nil
	})
}

// ownFile matches the names of chunks, of metadata, and of what a file manager leaves behind.
var ownFile = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(c|(c\.)?\d+(\.\d+)*|zarr\.json|\.z(group|array|attrs|metadata)|METADATA\.ome\.xml|\.DS_Store|Thumbs\.db)$`)
})

// IsStore reports whether a folder is a Zarr store and holds nothing else.
func IsStore(folder fs.FS) bool {
	if !slices.ContainsFunc(nodeFiles, func(name string) bool { return statesVersion(folder, name) }) {
		return false
	}
	return fs.WalkDir(folder, ".", func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || entry.Type().IsRegular() && ownFile().MatchString(entry.Name()) {
			return err
		}
		return fs.ErrInvalid
	}) == nil
}

func statesVersion(folder fs.FS, name string) bool {
	if info, err := fs.Lstat(folder, name); err != nil || !info.Mode().IsRegular() || info.Size() > codec.MaxMetadata {
		return false
	}
	var stated struct {
		Version int `json:"zarr_format"`
	}
	data, err := fs.ReadFile(folder, name)
	return err == nil && json.Unmarshal(data, &stated) == nil && (stated.Version == 2 || stated.Version == 3)
}

// IsLoneImage reports whether a store holds one array or one pyramid, and so no plate, labels or other group.
func IsLoneImage(folder fs.FS) bool {
	s := &store{folder, codec.Limits{Memory: math.MaxInt64}}
	root, err := s.node(".")
	if err != nil || root == nil || root.isArray() {
		return err == nil && root != nil
	}
	var pyramids []multiscale
	entries, err := fs.ReadDir(folder, ".")
	if err != nil || !root.ome().get("multiscales", &pyramids) || len(pyramids) != 1 {
		return false
	}
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool {
		return e.IsDir() && !slices.ContainsFunc(pyramids[0].Datasets, func(d dataset) bool { return d.Path == e.Name() })
	})
}
