package npy

import "example.com/exactpath/internal/codec"

// MostAxes is the number of axes up to which their names can be guessed.
const MostAxes = 6

// Guess returns the likeliest axes of any array that does not name its own, of up to MostAxes lengths.
func Guess(lengths []int64) *codec.Shape { return shapeFor(lengths, false) }
