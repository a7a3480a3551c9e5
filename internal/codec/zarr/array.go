package zarr

import (
	"encoding/json"
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"example.com/exactpath/internal/codec"
)

// mostAxes is more than any image has, and bounds the work for a chunk.
const mostAxes = 8

// array tells where the chunks of an array are, and how they are stored.
type array struct {
	*store
	path    string
	lengths []int
	sample  codec.Sample
	boolean bool
	// fill is the number of every sample in a chunk that is absent.
	fill float64
	// The name of a file is prefix and its coordinates, with separator between.
	prefix    []string
	separator string
	// shards lists the containers of a chunk, from its file inwards.
	shards []shard
	chunk  *layout
}

func (s *store) array(n *node) (*array, error) {
	a := &array{store: s, path: n.path, lengths: n.Shape}
	if len(n.Shape) < 2 || len(n.Shape) > mostAxes {
		return nil, codec.Unsupported("a Zarr array of %d dimensions", len(n.Shape))
	}
	if slices.Min(n.Shape) < 1 {
		return nil, codec.Malformed("an array of the shape %v is empty", n.Shape)
	}
	describe := a.describe3
	if n.Version == 2 {
		describe = a.describe2
	}
	chunk, codecs, err := describe(n)
	if err != nil {
		return nil, err
	}
	if a.separator != "." && a.separator != "/" {
		return nil, codec.Malformed("%q cannot separate the coordinates of chunks", a.separator)
	}
	if a.fill, err = parseFill(n.Fill, a.sample); err != nil {
		return nil, err
	}
	order := make([]int, len(a.lengths))
	for i := range order {
		order[i] = i
	}
	a.shards, a.chunk, err = parseCodecs(codecs, chunk, order, a.sample.Size())
	return a, err
}

// describe3 takes the type and the names of files from n, and returns a file's shape and codecs.
func (a *array) describe3(n *node) (chunk []int, codecs []extension, err error) {
	a.boolean = n.DataType.name == "bool"
	for s := codec.Uint8; s.Valid(); s++ {
		if s.String() == n.DataType.name || a.boolean && s == codec.Uint8 {
			a.sample = s
		}
	}
	switch {
	case !a.sample.Valid():
		return nil, nil, codec.Unsupported("Zarr samples of the type %q", n.DataType.name)
	case n.Grid.name != "regular":
		return nil, nil, codec.Unsupported("the Zarr chunk grid %q", n.Grid.name)
	case len(n.Transformers) > 0:
		return nil, nil, codec.Unsupported("the Zarr storage transformer %q", n.Transformers[0].name)
	case n.Keys.name == "default":
		a.prefix, a.separator = []string{"c"}, "/"
	case n.Keys.name == "v2":
		a.separator = "."
	default:
		return nil, nil, codec.Unsupported("the Zarr chunk key encoding %q", n.Keys.name)
	}
	n.Keys.settings.get("separator", &a.separator)
	n.Grid.settings.get("chunk_shape", &chunk)
	return chunk, n.Codecs, nil
}

// describe2 does the same for Zarr 2, whose order, type, filters and compressor amount to codecs.
func (a *array) describe2(n *node) (chunk []int, codecs []extension, err error) {
	var dtype string
	if json.Unmarshal(n.DType, &dtype) == nil && len(dtype) == len("<u2") && strings.Contains("<>|", dtype[:1]) {
		a.boolean = dtype[1:] == "b1"
		a.sample, _ = codec.FindSample(strings.Replace(dtype, "b1", "u1", 1)[1], int(dtype[2]-'0'))
	}
	if !a.sample.Valid() {
		return nil, nil, codec.Unsupported("Zarr samples of the type %.40s", n.DType)
	}
	if a.separator = n.Separator; a.separator == "" {
		a.separator = "."
		// Early writers of OME-Zarr nested their chunks without saying so.
		if info, err := fs.Stat(a.FS, path.Join(a.path, "0")); err == nil && info.IsDir() {
			a.separator = "/"
		}
	}
	quoted := func(s string) json.RawMessage { return json.RawMessage(strconv.Quote(s)) }
	endian := map[byte]string{'<': "little", '>': "big"}[dtype[0]]
	codecs = append([]extension{
		{"transpose", attributes{"order": quoted(n.Order)}}, {"bytes", attributes{"endian": quoted(endian)}},
	}, n.Filters...)
	if n.Compressor != nil {
		codecs = append(codecs, *n.Compressor)
	}
	return n.Chunks, codecs, nil
}

// parseFill takes a number, a truth value, a word such as "NaN", or a float's bits in hexadecimal.
func parseFill(text json.RawMessage, s codec.Sample) (float64, error) {
	word := strings.Trim(string(text), `"`)
	if fill, known := map[string]float64{"": 0, "null": 0, "false": 0, "true": 1}[word]; known {
		return fill, nil
	}
	coding, stored := codec.Numbers(s, false), make([]byte, 8)
	fill, err := strconv.ParseFloat(word, 64)
	if digits, hexadecimal := strings.CutPrefix(word, "0x"); hexadecimal {
		var bits uint64
		bits, err = strconv.ParseUint(digits, 16, 8*s.Size())
		le.PutUint64(stored, bits)
	} else if s.IsFloat() || fill == math.Floor(fill) && fill >= coding.Low && fill <= coding.High {
		coding.Encode(stored, s.Size(), []float64{fill}, new(codec.Losses))
	} else {
		err = strconv.ErrRange
	}
	if err != nil {
		return 0, codec.Malformed("no %v sample can have the fill value %.40s", s, text)
	}
	var value [1]float64
	coding.Decode(value[:], stored, s.Size())
	return value[0], nil
}

// fileOf returns the name of the file that holds the sample at a position.
func (a *array) fileOf(position []int) string {
	shape, parts := a.chunk.shape, slices.Clone(a.prefix)
	if len(a.shards) > 0 {
		shape = a.shards[0].shape
	}
	for i, at := range position {
		parts = append(parts, strconv.Itoa(at/shape[i]))
	}
	return path.Join(a.path, strings.Join(parts, a.separator))
}

// isBare reports whether the array's folder has nothing but its metadata.
func (a *array) isBare() bool {
	folder, err := a.Open(a.path)
	if err != nil {
		return false
	}
	defer folder.Close()
	entries, _ := folder.(fs.ReadDirFile).ReadDir(8) // more than there is metadata
	return !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() != nodeFile && e.Name()[0] != '.' })
}
