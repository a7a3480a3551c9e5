package tiles

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"slices"
)

// A shard file is a preamble, the recipe as JSON, and then stripes. A stripe is
// a stripeHeader and whole rows of one page, each holding the solved planes in
// turn. Numbers are little-endian, and checksums CRC-32C.
const (
	shardMagic   = "exactpath shard\n"
	shardVersion = 1
	// maxRecipe is in bytes, far above what a stack of many channels needs.
	maxRecipe = 16 << 20
)

type preamble struct {
	Magic                     [len(shardMagic)]byte
	Version, Length, Checksum uint32 // the last two are the recipe's
}

type stripeHeader struct {
	// Checksum covers the rest of the header, and the samples.
	Checksum uint32
	// Capacity is that of the windows which it was solved in.
	Rows, Capacity int64
	Tally          tally
}

var (
	order             = binary.LittleEndian
	castagnoli        = crc32.MakeTable(crc32.Castagnoli)
	stripeHeaderBytes = int64(binary.Size(stripeHeader{}))

	errDamaged = errors.New("is cut off or damaged")
	errCramped = errors.New("was left unproved by a smaller budget")
)

// shardFile is the file of one shard, finished or not.
type shardFile struct {
	name string
	file *os.File // nil for a finished shard, which is opened only while it is read
	recipe

	// These describe the stripes that are known to be whole.
	stripes []stripe
	end     int64
	rows    int
	tally   tally

	buffer []byte
}

// stripe tells where some rows of a page are stored.
type stripe struct {
	page   *page
	rows   span // counted from the page's top
	offset int64
}

// readShard reads the recipe of a shard, and none of its stripes.
func readShard(name string) (*shardFile, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	f := &shardFile{name: name}
	return f, f.readRecipe(file)
}

func (f *shardFile) readRecipe(from io.Reader) error {
	var head preamble
	if err := binary.Read(from, order, &head); err != nil {
		return damagedAtEnd(err)
	}
	switch {
	case string(head.Magic[:]) != shardMagic:
		return errors.New("is not a shard")
	case head.Version != shardVersion:
		return fmt.Errorf("has format %d, and this version reads format %d", head.Version, shardVersion)
	}
	text, err := io.ReadAll(io.LimitReader(from, int64(min(head.Length, maxRecipe))))
	if err != nil {
		return err
	}
	if crc32.Checksum(text, castagnoli) != head.Checksum || json.Unmarshal(text, &f.recipe) != nil ||
		f.Shard < 0 || f.Shard >= f.Shards || len(f.Groups) == 0 || (f.Width != 4 && f.Width != 8) {
		return errDamaged
	}
	f.end = int64(binary.Size(head) + len(text))
	return nil
}

func damagedAtEnd(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errDamaged
	}
	return err
}

// writeRecipe starts the file afresh.
func (f *shardFile) writeRecipe(r recipe) error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	head := preamble{[len(shardMagic)]byte([]byte(shardMagic)), shardVersion, uint32(len(text)), crc32.Checksum(text, castagnoli)}
	data := append(encode(head), text...)
	*f = shardFile{name: f.name, file: f.file, recipe: r, end: int64(len(data))}
	if err := f.file.Truncate(0); err != nil {
		return err
	}
	_, err = f.file.WriteAt(data, 0)
	return err
}

func encode(fixedSize any) []byte {
	var b bytes.Buffer
	_ = binary.Write(&b, order, fixedSize) // fails only for a type of no fixed size
	return b.Bytes()
}

// verify scans a finished shard.
func (f *shardFile) verify(ctx context.Context, l layout, capacity int) error {
	file, err := os.Open(f.name)
	if err != nil {
		return err
	}
	defer file.Close()
	return f.scan(ctx, file, l, capacity)
}

// scan accepts stripes until the shard's rows are complete. It stops at one that
// is not whole, or that windows of this capacity might now prove.
func (f *shardFile) scan(ctx context.Context, from io.ReaderAt, l layout, capacity int) error {
	for rows := l.share(f.Shard, f.Shards); f.rows < rows.len(); {
		var header stripeHeader
		if err := binary.Read(io.NewSectionReader(from, f.end, stripeHeaderBytes), order, &header); err != nil {
			return damagedAtEnd(err)
		}
		p := l.pageAt(rows.from + f.rows)
		left := p.within(span{rows.from + f.rows, rows.to})
		if header.Rows < 1 || header.Rows > int64(left.len()) {
			return errDamaged
		}
		if sum, err := f.checksum(ctx, from, p, header); err != nil {
			return err
		} else if sum != header.Checksum {
			return errDamaged
		}
		if header.Tally.Unproved && header.Capacity < int64(capacity) {
			return errCramped
		}
		f.accept(p, left.from, header)
	}
	return nil
}

// checksum returns that of the stripe after the whole ones.
func (f *shardFile) checksum(ctx context.Context, from io.ReaderAt, p *page, header stripeHeader) (uint32, error) {
	hash := crc32.New(castagnoli)
	hash.Write(encode(header)[crc32.Size:])
	size := f.sampleBytes(p, header.Rows)
	n, err := copyUntilDone(ctx, hash, io.NewSectionReader(from, f.end+stripeHeaderBytes, size))
	if err == nil && n < size {
		err = errDamaged
	}
	return hash.Sum32(), err
}

func (f *shardFile) sampleBytes(p *page, rows int64) int64 {
	return rows * int64(p.rowSamples()) * int64(f.Width)
}

func (f *shardFile) accept(p *page, top int, header stripeHeader) {
	offset := f.end + stripeHeaderBytes
	f.stripes = append(f.stripes, stripe{p, span{top, top + int(header.Rows)}, offset})
	f.end = offset + f.sampleBytes(p, header.Rows)
	f.rows += int(header.Rows)
	f.tally.add(header.Tally)
}

// put stores samples in the stripe under way, from its sample at on.
func (f *shardFile) put(at int, samples []float64) error {
	data := f.buffer[:0]
	for _, v := range samples {
		if f.Width == 4 {
			data = order.AppendUint32(data, math.Float32bits(float32(v)))
		} else {
			data = order.AppendUint64(data, math.Float64bits(v))
		}
	}
	f.buffer = data
	_, err := f.file.WriteAt(data, f.end+stripeHeaderBytes+int64(at)*int64(f.Width))
	return err
}

// endStripe seals the stripe under way, all of whose samples have been put.
func (f *shardFile) endStripe(ctx context.Context, p *page, rows span, capacity int, sum tally) (err error) {
	header := stripeHeader{Rows: int64(rows.len()), Capacity: int64(capacity), Tally: sum}
	if header.Checksum, err = f.checksum(ctx, f.file, p, header); err != nil {
		return err
	}
	if _, err := f.file.WriteAt(encode(header), f.end); err != nil {
		return err
	}
	f.accept(p, rows.from, header)
	return nil
}

// get reads rows of a stripe into one plane for each that was solved.
func (f *shardFile) get(from io.ReaderAt, s stripe, rows span, planes [][]float64) error {
	size := int(f.sampleBytes(s.page, int64(rows.len())))
	f.buffer = slices.Grow(f.buffer[:0], size)
	data, cols := f.buffer[:size], s.page.out.Cols
	if _, err := from.ReadAt(data, s.offset+f.sampleBytes(s.page, int64(rows.from-s.rows.from))); err != nil {
		return fmt.Errorf("%s: %w", f.name, err)
	}
	for y := range rows.len() {
		for _, plane := range planes {
			row := plane[y*cols:][:cols]
			for x := range row {
				if f.Width == 4 {
					row[x] = float64(math.Float32frombits(order.Uint32(data[4*x:])))
				} else {
					row[x] = math.Float64frombits(order.Uint64(data[8*x:]))
				}
			}
			data = data[cols*f.Width:]
		}
	}
	return nil
}
