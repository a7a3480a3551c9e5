package shard

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"time"

	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)

	errDamaged  = errors.New("is cut off or damaged")
	errUnproved = errors.New("was left unproved by a smaller budget")
)

// File is the file of one shard, finished or not.
type File struct {
	Name string
	Recipe
	// Rows, Proof and Elapsed describe the stripes that are known to be whole.
	Rows    int
	Proof   tiled.Proof
	Elapsed time.Duration

	file    *os.File // nil for a finished shard, which is opened only while it is read
	version uint32
	layout  Layout
	stripes []stripe
	end     int64
	buffer  []byte
}

// stripe tells where some rows of a page are stored.
type stripe struct {
	page   int
	rows   tiled.Span // counted from the page's top
	offset int64
}

// Left returns the rows of the layout that the shard still lacks.
func (f *File) Left() tiled.Span {
	rows := f.layout.Share(f.Shard, f.Shards)
	return tiled.Span{From: rows.From + f.Rows, To: rows.To}
}

// open reads the recipe of a shard, and none of its stripes.
func open(name string) (*File, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f := &File{Name: name}
	return f, f.readRecipe(file)
}

func (f *File) readRecipe(from io.Reader) error {
	var head preamble
	if err := binary.Read(from, order, &head); err != nil {
		return damagedAtEnd(err)
	}
	switch {
	case string(head.Magic[:]) != magic:
		return errors.New("is not a shard")
	case stripeHeaderBytes[head.Version] == 0:
		return fmt.Errorf("has format %d, and this version reads formats up to %d", head.Version, version)
	}
	text, err := io.ReadAll(io.LimitReader(from, int64(min(head.Length, maxRecipe))))
	if err != nil {
		return err
	}
	if crc32.Checksum(text, castagnoli) != head.Checksum || json.Unmarshal(text, &f.Recipe) != nil ||
		f.Shard < 0 || f.Shard >= f.Shards || len(f.Groups) == 0 || (f.Width != 4 && f.Width != 8) {
		return errDamaged
	}
	f.version, f.end = head.Version, int64(binary.Size(head)+len(text))
	_, err = f.Apply(option.Command{})
	return err
}

func damagedAtEnd(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errDamaged
	}
	return err
}

// writeRecipe starts the file afresh.
func (f *File) writeRecipe(r Recipe) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	head := preamble{[len(magic)]byte([]byte(magic)), version, uint32(len(text)), crc32.Checksum(text, castagnoli)}
	data := append(encode(head), text...)
	f.Recipe, f.version, f.end = r, version, int64(len(data))
	if err := f.file.Truncate(0); err != nil {
		return err
	}
	_, err = f.file.WriteAt(data, 0)
	return err
}

func encode(fixedSize any) []byte {
	data, _ := binary.Append(nil, order, fixedSize) // fails only for a type of no fixed size
	return data
}

// verify scans a finished shard.
func (f *File) verify(ctx context.Context, l Layout, capacity int) error {
	file, err := os.Open(f.Name)
	if err != nil {
		return err
	}
	defer file.Close()
	f.layout = l
	return f.scan(ctx, file, capacity)
}

// scan accepts stripes until the shard's rows are complete. It stops at one that
// is not whole, or that windows of this capacity might now prove.
func (f *File) scan(ctx context.Context, from io.ReaderAt, capacity int) error {
	for left := f.Left(); left.Len() > 0; left = f.Left() {
		var header stripeHeader
		data := encode(header) // what an earlier version lacks stays zero
		if _, err := from.ReadAt(data[:stripeHeaderBytes[f.version]], f.end); err != nil {
			return damagedAtEnd(err)
		}
		_ = binary.Read(bytes.NewReader(data), order, &header) // the size is right
		page := f.layout.pageAt(left.From)
		if header.Rows < 1 || header.Rows > int64(f.layout[page].Within(left).Len()) {
			return errDamaged
		}
		sum, err := f.checksum(ctx, from, page, header)
		switch {
		case err != nil:
			return err
		case sum != header.Checksum:
			return errDamaged
		case header.Unproved && header.Capacity < int64(capacity):
			return errUnproved
		}
		f.accept(page, header)
	}
	return nil
}

// checksum returns that of the stripe after the whole ones.
func (f *File) checksum(ctx context.Context, from io.ReaderAt, page int, header stripeHeader) (uint32, error) {
	hash := crc32.New(castagnoli)
	hash.Write(encode(header)[crc32.Size:stripeHeaderBytes[f.version]])
	size := f.rowBytes(page) * header.Rows
	n, err := io.Copy(hash, codec.Cancelable(ctx, io.NewSectionReader(from, f.samplesAt(), size)))
	if err == nil && n < size {
		err = errDamaged
	}
	return hash.Sum32(), err
}

// samplesAt returns where those of the next stripe start.
func (f *File) samplesAt() int64 { return f.end + stripeHeaderBytes[f.version] }

func (f *File) rowBytes(page int) int64 {
	return int64(f.layout[page].Cols) * int64(f.layout[page].Planes) * int64(f.Width)
}

func (f *File) accept(page int, h stripeHeader) {
	top := f.layout[page].Within(f.Left()).From
	f.stripes = append(f.stripes, stripe{page, tiled.Span{From: top, To: top + int(h.Rows)}, f.samplesAt()})
	f.end = f.samplesAt() + f.rowBytes(page)*h.Rows
	f.Rows, f.Elapsed = f.Rows+int(h.Rows), f.Elapsed+time.Duration(h.Nanoseconds)
	fit := engine.Fit{Objective: h.Objective, Gap: h.Gap, DF: float64(h.Regions), Iterations: int(h.Iterations)}
	fit.Light, fit.LightKept = h.Light, h.LightKept
	if h.Stalled {
		fit.Status = engine.Stalled
	}
	fit.Bound = h.Bound
	f.Proof.Add(tiled.Proof{Fit: fit, Tiles: int(h.Tiles), Margin: int(h.Margin), Unproved: h.Unproved})
}

// EndStripe seals the next rows of a page, all of whose samples have been put.
func (f *File) EndStripe(ctx context.Context, page, rows, capacity int, p tiled.Proof, elapsed time.Duration) (err error) {
	header := stripeHeader{
		Rows: int64(rows), Capacity: int64(capacity), Tiles: int64(p.Tiles), Margin: int64(p.Margin),
		Regions: int64(p.DF), Nanoseconds: elapsed.Nanoseconds(), Bound: p.Bound, Objective: p.Objective, Gap: p.Gap,
		Unproved: p.Unproved, Stalled: p.Status != engine.Optimal, Iterations: int64(p.Iterations),
		Light: p.Light, LightKept: p.LightKept,
	}
	if header.Checksum, err = f.checksum(ctx, f.file, page, header); err != nil {
		return err
	}
	if _, err := f.file.WriteAt(encode(header)[:stripeHeaderBytes[f.version]], f.end); err != nil {
		return err
	}
	f.accept(page, header)
	return nil
}
