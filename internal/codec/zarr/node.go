package zarr

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"

	"example.com/exactpath/internal/codec"
)

// store is the folder that is read. Its file system lets no name lead outside it.
type store struct {
	fs.FS
	limits codec.Limits
}

// file is an open part of a store.
type file struct {
	*io.SectionReader
	io.Closer
}

// open fails with [fs.ErrNotExist] only if nothing has that name.
func (s *store) open(name string) (*file, error) {
	if !fs.ValidPath(name) {
		return nil, codec.Malformed("the name %q leads outside the store", name)
	}
	info, err := fs.Stat(s.FS, name) // first, since opening a pipe would wait for ever
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := fs.Lstat(s.FS, name); err == nil {
			return nil, codec.Malformed("%s is a link to nothing", name)
		}
	}
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, codec.Malformed("%s is not a file", name)
	}
	f, err := s.Open(name)
	if err != nil {
		return nil, err
	}
	return &file{io.NewSectionReader(f.(io.ReaderAt), 0, info.Size()), f}, nil
}

// readJSON reports whether the file exists.
func (s *store) readJSON(name string, v any) (bool, error) {
	const parsed = 32 // bytes of memory for a byte of text, at worst
	f, err := s.open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer f.Close()
	if err := s.limits.Afford(parsed*min(f.Size(), 1<<40), name); err != nil {
		return true, err
	}
	text := make([]byte, f.Size())
	if err := codec.ReadFull(f, text, 0); err != nil {
		return true, codec.Blame(name, err)
	}
	if !json.Valid(text) {
		text = quoteNonFinite(text)
	}
	return true, codec.Blame(name, json.Unmarshal(text, v))
}

// quoteNonFinite makes strings of NaN and Infinity, which Python writes though JSON forbids them.
func quoteNonFinite(text []byte) []byte {
	return regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`).ReplaceAllFunc(text, func(token []byte) []byte {
		if token[0] == '"' {
			return token
		}
		return fmt.Appendf(nil, `"%s"`, token)
	})
}

// attributes are a node's free metadata.
type attributes map[string]json.RawMessage

// get reports whether v could be filled from the attribute.
func (a attributes) get(key string, v any) bool { return json.Unmarshal(a[key], v) == nil }

// node is a group or an array, as either version describes it.
type node struct {
	path string

	Version    int             `json:"zarr_format"`
	Attributes attributes      `json:"attributes"`
	Shape      []int           `json:"shape"`
	Fill       json.RawMessage `json:"fill_value"`

	// Zarr 3.
	Type           string      `json:"node_type"`
	DataType       extension   `json:"data_type"`
	Grid           extension   `json:"chunk_grid"`
	Keys           extension   `json:"chunk_key_encoding"`
	Codecs         []extension `json:"codecs"`
	Transformers   []extension `json:"storage_transformers"`
	DimensionNames []string    `json:"dimension_names"`

	// Zarr 2.
	Chunks     []int           `json:"chunks"`
	DType      json.RawMessage `json:"dtype"`
	Order      string          `json:"order"`
	Filters    []extension     `json:"filters"`
	Compressor *extension      `json:"compressor"`
	Separator  string          `json:"dimension_separator"`
}

// extension is anything that has a name and settings, such as a codec.
type extension struct {
	name     string
	settings attributes
}

// UnmarshalJSON takes a bare name, and the forms of both versions.
func (e *extension) UnmarshalJSON(text []byte) error {
	if bytes.HasPrefix(text, []byte(`"`)) {
		return json.Unmarshal(text, &e.name)
	}
	var fields attributes
	err := json.Unmarshal(text, &fields)
	if fields.get("id", &e.name) {
		e.settings = fields
	} else if fields.get("name", &e.name) {
		fields.get("configuration", &e.settings)
	}
	return err
}

func (n *node) isArray() bool { return n.Type == "array" }

// node returns the node in a folder, or nil if there is none.
func (s *store) node(folder string) (*node, error) {
	n := &node{path: folder}
	for _, name := range nodeFiles {
		found, err := s.readJSON(path.Join(folder, name), n)
		switch {
		case err != nil:
			return nil, err
		case !found:
			continue
		case n.Version == 3 && name == nodeFile:
			return n, nil
		case n.Version != 2 || name == nodeFile:
			return nil, codec.Unsupported("%s is of Zarr format %d", path.Join(folder, name), n.Version)
		case name == arrayFile:
			n.Type = "array"
		}
		_, err = s.readJSON(path.Join(folder, attributesFile), &n.Attributes)
		n.Attributes.get("_ARRAY_DIMENSIONS", &n.DimensionNames)
		return n, err
	}
	return nil, nil
}

// ome returns the attributes that OME defines, which 0.5 has moved under one key.
func (n *node) ome() attributes {
	var inner attributes
	if n.Attributes.get("ome", &inner) {
		return inner
	}
	return n.Attributes
}
