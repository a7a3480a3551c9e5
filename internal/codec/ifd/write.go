package ifd

import (
	"cmp"
	"slices"
)

// Header returns the start of a file whose first directory is at first.
func (l Layout) Header(first int64) []byte {
	head := []byte("II")
	if l.BigEndian {
		head = []byte("MM")
	}
	if l.Big {
		for _, v := range []uint16{43, 8, 0} {
			head = l.Order().AppendUint16(head, v)
		}
	} else {
		head = l.Order().AppendUint16(head, 42)
	}
	return l.appendOffset(head, first)
}

func (l Layout) appendOffset(b []byte, v int64) []byte {
	if l.Big {
		return l.Order().AppendUint64(b, uint64(v))
	}
	return l.Order().AppendUint32(b, uint32(v))
}

// OffsetType returns the type of fields that hold offsets.
func (l Layout) OffsetType() Type {
	if l.Big {
		return Long8
	}
	return Long
}

// Encode returns d as it is stored at the even offset at, followed by its long
// values and the directories below it. The length is even, and does not depend
// on at or next. Of fields with the same tag, the first counts, but for descriptions:
// ImageJ and OME each want their own.
func (l Layout) Encode(d Dir, at, next int64) []byte {
	d = slices.DeleteFunc(slices.Clone(d), func(f Field) bool {
		dangling := f.Tag == EXIF || f.Tag == GPS || f.Tag == Interop || f.Type == Pointer || f.Type == Pointer8
		return f.Broken || len(f.Sub) == 0 && (dangling || len(f.Data) == 0)
	})
	slices.SortStableFunc(d, func(a, b Field) int { return cmp.Compare(a.Tag, b.Tag) })
	d = slices.CompactFunc(d, func(a, b Field) bool { return a.Tag == b.Tag && a.Tag != Description })

	countSize, entrySize, word := l.sizes()
	table := l.Order().AppendUint16(nil, uint16(len(d)))
	if l.Big {
		table = l.appendOffset(nil, int64(len(d)))
	}
	var values []byte
	valuesAt := at + int64(countSize+len(d)*entrySize+word)
	for _, f := range d {
		here := valuesAt + int64(len(values))
		if len(f.Sub) > 0 {
			values = append(values, l.Encode(f.Sub, here, 0)...)
			f = Ints(f.Tag, l.OffsetType(), here)
		}
		table = l.Order().AppendUint16(table, f.Tag)
		table = l.Order().AppendUint16(table, uint16(f.Type))
		table = l.appendOffset(table, int64(f.Len()))
		if len(f.Data) <= word {
			table = append(l.appendValues(table, f), make([]byte, word-len(f.Data))...)
		} else {
			table = l.appendOffset(table, here)
			values = append(l.appendValues(values, f), make([]byte, len(f.Data)%2)...)
		}
	}
	return append(l.appendOffset(table, next), values...)
}

func (l Layout) appendValues(b []byte, f Field) []byte {
	b = append(b, f.Data...)
	if l.BigEndian {
		f.Type.swap(b[len(b)-len(f.Data):])
	}
	return b
}
