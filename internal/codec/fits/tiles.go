package fits

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"example.com/exactpath/internal/codec"
)

// compressedName is the EXTNAME of a compressed image that had none.
const compressedName = "COMPRESSED_IMAGE"

// tiles tells how a table holds an image: one tile in each row.
type tiles struct {
	axes, sides []int64 // of the image and of a tile, at least two of each
	bitpix      int64
	algorithm   string
	rice        rice
	quantizing  quantizing

	rowBytes, heap int64
	columns        map[string]column
	decoders       sync.Pool
}

// column is a field of the table. Its kind is TFORM's letter, and its item that of an array's elements.
type column struct {
	offset     int64
	kind, item byte
}

var fieldBytes = map[byte]int64{'L': 1, 'B': 1, 'A': 1, 'I': 2, 'J': 4, 'E': 4, 'K': 8, 'D': 8, 'C': 8, 'P': 8, 'M': 16, 'Q': 16}

// expand turns the unit of a compressed image into that of the image.
func (u *unit) expand(limits codec.Limits) error {
	plain, err := newUnit(u.header.expanded(), u.number)
	if err != nil || len(u.axes) != 2 || u.number == 0 {
		return codec.Malformed("the header of a tile-compressed FITS image is incomplete")
	}
	if !plain.isImage() {
		return nil
	}
	t := &tiles{bitpix: plain.bitpix, algorithm: u.header.value("ZCMPTYPE"), rowBytes: u.axes[0]}
	if !slices.Contains([]string{"RICE_1", "RICE_ONE", "GZIP_1", "GZIP_2", "NOCOMPRESS"}, t.algorithm) {
		u.axes, u.refusal = plain.axes, codec.Unsupported("FITS tiles compressed by %q; funpack expands them", t.algorithm)
		return nil
	}
	if plain.size/8/codec.DeflateRatio > u.size {
		return codec.Malformed("%d bytes of compressed FITS data cannot hold an image of %d", u.size, plain.size)
	}
	if err := cmp.Or(t.parseGrid(u, plain, limits), t.parseColumns(u), t.rice.parse(u.header), t.quantizing.parse(u.header, t)); err != nil {
		return err
	}
	plain.data, plain.tiles, plain.wasPrimary = u.data, t, u.header.value("ZSIMPLE") == "T"
	*u = *plain
	return nil
}

// expanded returns the header of the image that a table holds.
func (h header) expanded() header {
	plain := header{newCard("XTENSION", "'IMAGE   '", "")}
	keys := []string{"BITPIX", "NAXIS"}
	count, _ := h.integer("ZNAXIS", 0, 99)
	for i := range count {
		keys = append(keys, fmt.Sprint("NAXIS", i+1))
	}
	for _, key := range keys {
		plain = append(plain, newCard(key, h.value("Z"+key), ""))
	}
	plain = append(plain, intCard("PCOUNT", 0), intCard("GCOUNT", 1))
	if blank := h.value("ZBLANK"); blank != "" && h.value("BLANK") == "" && !strings.HasPrefix(h.value("ZBITPIX"), "-") {
		plain = append(plain, newCard("BLANK", blank, ""))
	}
	return append(plain, h.without(func(c card) bool {
		value, _ := c.value()
		return slices.Contains(tableKeys, strings.TrimRight(c.key(), digits)) || c.key() == "EXTNAME" && value == compressedName
	})...)
}

var tableKeys = strings.Fields(`XTENSION BITPIX NAXIS PCOUNT GCOUNT TFIELDS TTYPE TFORM TUNIT THEAP CHECKSUM DATASUM
	ZIMAGE ZSIMPLE ZTENSION ZEXTEND ZBLOCKED ZBITPIX ZNAXIS ZPCOUNT ZGCOUNT ZHECKSUM ZDATASUM
	ZTILE ZCMPTYPE ZNAME ZVAL ZMASKCMP ZQUANTIZ ZDITHER ZSCALE ZZERO ZBLANK`)

func (t *tiles) parseGrid(table, plain *unit, limits codec.Limits) error {
	t.axes = slices.Concat(plain.axes, []int64{1})[:max(2, len(plain.axes))]
	count := int64(1)
	for i, length := range t.axes {
		side, err := table.header.integer(fmt.Sprint("ZTILE", i+1), 1, math.MaxInt64)
		if err != nil { // by default a tile is a row
			if side = 1; i == 0 {
				side = length
			}
		}
		t.sides, count = append(t.sides, min(side, length)), count*codec.CeilDiv(length, min(side, length))
	}
	if count != table.axes[1] {
		return codec.Malformed("a compressed FITS image needs %d tiles, and has %d", count, table.axes[1])
	}
	return limits.Afford(t.workBytes()*min(count, int64(limits.Threads)), "a FITS tile")
}

// workBytes returns the most that decoding one tile takes.
func (t *tiles) workBytes() int64 {
	bytes := int64(32)
	for _, side := range t.sides {
		bytes *= side
	}
	return bytes
}

func (t *tiles) small() bool { return t.workBytes() <= 8<<20 }

func (t *tiles) parseColumns(table *unit) error {
	h := table.header
	fields, err := h.integer("TFIELDS", 1, 999)
	t.columns = map[string]column{}
	var offset int64
	for i := range fields {
		form := h.value(fmt.Sprint("TFORM", i+1))
		kind := strings.TrimLeft(form, digits) + "  "
		repeat, _ := strconv.ParseInt(cmp.Or(form[:len(form)+2-len(kind)], "1"), 10, 32)
		if repeat == 1 && fieldBytes[kind[0]] > 0 {
			t.columns[strings.ToUpper(h.value(fmt.Sprint("TTYPE", i+1)))] = column{offset, kind[0], kind[1]}
		}
		offset += repeat * fieldBytes[kind[0]]
	}
	if _, ok := t.columns["COMPRESSED_DATA"]; err != nil || !ok || offset != t.rowBytes {
		return codec.Malformed("the columns of a compressed FITS image are missing or invalid")
	}
	if t.heap, err = h.integer("THEAP", 0, table.size); err != nil {
		t.heap = table.axes[0] * table.axes[1]
	}
	return nil
}

// eachRow hands over the parts of rows that make up a rectangle of a plane, as a
// plain image stores them. It calls use from several goroutines.
func (t *tiles) eachRow(ctx context.Context, data *io.SectionReader, threads int, plane int64, r image.Rectangle, use func(x, y int, row []byte)) error {
	// The tiles come in layers. This plane is the depth-th of the planes in its layer.
	layer, layers, depth, planes := int64(0), int64(1), 0, 1
	for i := 2; i < len(t.axes); i++ {
		at, side := plane%t.axes[i], t.sides[i]
		layer, depth = layer+at/side*layers, depth+int(at%side)*planes
		layers, planes = layers*codec.CeilDiv(t.axes[i], side), planes*int(min(side, t.axes[i]-at/side*side))
		plane /= t.axes[i]
	}
	width, height, size := int(t.sides[0]), int(t.sides[1]), bytesOf(t.bitpix)
	whole := image.Rect(0, 0, int(t.axes[0]), int(t.axes[1]))
	grid := image.Rect(r.Min.X/width, r.Min.Y/height, codec.CeilDiv(r.Max.X, width), codec.CeilDiv(r.Max.Y, height))
	return codec.Each(ctx, threads, grid.Dx()*grid.Dy(), func(_, i int) error {
		across, down := grid.Min.X+i%grid.Dx(), grid.Min.Y+i/grid.Dx()
		bounds := image.Rect(across*width, down*height, (across+1)*width, (down+1)*height).Intersect(whole)
		tile := (layer*codec.CeilDiv(t.axes[1], t.sides[1])+int64(down))*codec.CeilDiv(t.axes[0], t.sides[0]) + int64(across)
		d, _ := t.decoders.Get().(*decoder)
		if d == nil {
			d = &decoder{tiles: t}
		}
		defer t.decoders.Put(d)
		if err := d.decode(data, tile, bounds.Dx()*bounds.Dy()*planes); err != nil {
			return codec.Blame(fmt.Sprint("FITS tile ", tile), err)
		}
		part := bounds.Intersect(r)
		for y := part.Min.Y; y < part.Max.Y; y++ {
			use(part.Min.X, y, d.plain[((depth*bounds.Dy()+y-bounds.Min.Y)*bounds.Dx()+part.Min.X-bounds.Min.X)*size:][:part.Dx()*size])
		}
		return nil
	})
}
