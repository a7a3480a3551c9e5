package codec

// Field is a number at a fixed place in a header, or the first of a list.
type Field struct {
	At   int
	Type Sample
}

// Index returns a later number of the list.
func (f Field) Index(i int) Field { return Field{f.At + i*f.Type.Size(), f.Type} }

// Fields is a header of fixed layout. It is amended in place, so that all that is not
// understood stays as it was.
type Fields struct {
	Data      []byte
	BigEndian bool
}

// Get returns a number.
func (h Fields) Get(f Field) float64 {
	var x [1]float64
	c := Numbers(f.Type, h.BigEndian)
	c.Decode(x[:], h.Data[f.At:][:f.Type.Size()], f.Type.Size())
	return x[0]
}

// Int returns a number of at most 32 bits.
func (h Fields) Int(f Field) int { return int(h.Get(f)) }

// Set stores numbers from f on, as nearly as its type can.
func (h Fields) Set(f Field, numbers ...float64) {
	c := Numbers(f.Type, h.BigEndian)
	c.Encode(h.Data[f.At:], f.Type.Size(), numbers, new(Losses))
}

// Add increases a number.
func (h Fields) Add(f Field, x float64) {
	if x != 0 {
		h.Set(f, h.Get(f)+x)
	}
}
