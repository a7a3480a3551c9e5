package ifd

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// ErrBudget reports directories that hold more data than the reader may take.
var ErrBudget = errors.New("the tags hold too much data")

// maxFields is far more than any real directory has.
const maxFields = 4096

// fieldBytes is the memory that a Field takes.
const fieldBytes = 72

// Reader reads the directories of one file.
type Reader struct {
	Layout
	// First is the offset of the first directory.
	First int64

	src    io.ReaderAt
	size   int64
	budget int64
}

// Magic reports whether head starts a TIFF structure.
func Magic(head []byte) bool {
	return len(head) >= 4 && slices.Contains([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, string(head[:4]))
}

// NewReader reads the header of a file of size bytes. The directories may
// take budget bytes of memory in all.
func NewReader(src io.ReaderAt, size, budget int64) (*Reader, error) {
	r := &Reader{src: src, size: size, budget: budget}
	head, err := r.bytes(0, min(size, 16))
	if err != nil {
		return nil, err
	}
	if !Magic(head) {
		return nil, errors.New("no TIFF header")
	}
	r.BigEndian, r.Big = head[0] == 'M', head[2] == '+' || head[3] == '+'
	_, _, offset := r.sizes()
	if len(head) < 2*offset {
		return nil, io.ErrUnexpectedEOF
	}
	r.First = r.number(head[offset : 2*offset])
	return r, nil
}

func (r *Reader) holds(offset, n int64) bool { return offset >= 0 && n >= 0 && offset <= r.size-n }

func (r *Reader) bytes(offset, n int64) ([]byte, error) {
	if !r.holds(offset, n) {
		return nil, io.ErrUnexpectedEOF
	}
	if r.budget -= n; r.budget < 0 {
		return nil, ErrBudget
	}
	data := make([]byte, n)
	if got, err := r.src.ReadAt(data, offset); got < len(data) {
		return nil, err
	}
	return data, nil
}

// number reads a count or an offset. One of 2⁶³ or more comes out negative.
func (r *Reader) number(b []byte) int64 {
	switch len(b) {
	case 2:
		return int64(r.Order().Uint16(b))
	case 4:
		return int64(r.Order().Uint32(b))
	}
	return int64(r.Order().Uint64(b))
}

// Link is the pointer from one directory to the next.
type Link struct {
	// To is the next directory's offset, or 0. At is where that is stored.
	To, At int64
}

// Dir reads the directory at offset, with its EXIF and GPS directories.
func (r *Reader) Dir(offset int64) (Dir, Link, error) { return r.dir(offset, EXIF, GPS) }

// dir reads a directory and those that the given tags point to.
func (r *Reader) dir(offset int64, pointers ...uint16) (Dir, Link, error) {
	countSize, entrySize, offsetSize := r.sizes()
	head, err := r.bytes(offset, int64(countSize))
	if err != nil {
		return nil, Link{}, err
	}
	count := r.number(head)
	if count < 0 || count > maxFields {
		return nil, Link{}, fmt.Errorf("it claims %d tags", uint64(count))
	}
	offset += int64(countSize)
	table, err := r.bytes(offset, count*int64(entrySize)+int64(offsetSize))
	if err != nil {
		return nil, Link{}, err
	}
	r.budget -= count * fieldBytes
	d := make(Dir, count)
	for i := range d {
		if d[i], err = r.field(table[i*entrySize:(i+1)*entrySize], offset+int64(i*entrySize)); err != nil {
			return nil, Link{}, err
		}
	}
	for _, tag := range pointers {
		if i := slices.IndexFunc(d, func(f Field) bool { return f.Tag == tag }); i >= 0 {
			r.follow(&d[i])
		}
	}
	end := len(table) - offsetSize
	return d, Link{To: r.number(table[end:]), At: offset + int64(end)}, nil
}

// follow reads the directory that f points to. A failure only breaks the field.
func (r *Reader) follow(f *Field) {
	var pointers []uint16
	if f.Tag == EXIF {
		pointers = []uint16{Interop}
	}
	sub, _, err := r.dir(f.Int(0), pointers...)
	f.Sub, f.Broken = sub, err != nil
}

// field decodes the entry that was read from the offset at.
func (r *Reader) field(entry []byte, at int64) (Field, error) {
	_, _, word := r.sizes()
	f := Field{Tag: r.Order().Uint16(entry), Type: Type(r.Order().Uint16(entry[2:]))}
	count, value := r.number(entry[4:4+word]), entry[4+word:]
	if f.Type.size() == 0 || count < 0 || count > r.size {
		f.Broken = true
		return f, nil
	}
	n := count * int64(f.Type.size())
	if n <= int64(word) {
		f.At, f.Data = at+4+int64(word), r.normalize(f.Type, value[:n:n])
		return f, nil
	}
	if f.At = r.number(value); !r.holds(f.At, n) {
		f.Broken = true
		return f, nil
	}
	data, err := r.bytes(f.At, n)
	f.Data = r.normalize(f.Type, data)
	return f, err
}

func (r *Reader) normalize(t Type, data []byte) []byte {
	if r.BigEndian {
		t.swap(data)
	}
	return data
}
