// Package group finds the patches of a picture or a volume that are like one of them, and filters them together.
//
// With the patches of a pilot, less their mean, as the rows of X, and those of the
// data as the rows of Z, the filter replaces Z by ΘZ, where
//
//	Θ = I + 11ᵀ/Size − λ(XXᵀ + λI)⁻¹
//
// If λ is the noise's energy in a patch, that has the least error on the pilot of all
// matrices whose rows sum to 1 (Herbreteau and Kervrann, 2024).
package group

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"example.com/exactpath/internal/engine"
)

const (
	// Samples is the number in a patch, of any shape.
	Samples = 64
	// Size is the number of patches in a group.
	Size = 32

	candidates = 1024       // at most
	infinite   = 0x7f800000 // as a key
)

// Group holds the index of each patch's first sample in an image.
type Group [Size]int32

type (
	matrix = [Size][Size]float32
	// patches holds the upper halves of a group's, and then the lower halves.
	patches = [2]matrix
	keys    = [candidates]int32
	marks   = [candidates / 64]uint64
)

// Filter is the memory of one thread. It holds no pointer, for Go would put a header before it, and its matrices off the cache lines.
type Filter struct {
	keys    keys
	x, z    patches
	a       matrix
	Weights [Size]float32 // of the patches that Apply last added
	Layout
	// Apart keeps patches that lie behind one another out of one group. It is for noise that slices share.
	Apart bool
}

// ties orders the candidates that are equally near. A regular order would streak flat parts.
var ties = func() (order keys) {
	for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(candidates) {
		order[i] = int32(rank)
	}
	return order
}()

// Match fills g with the patches nearest to that at an index, which is among them. The search starts
// so many slices before it. Match reports whether there are enough. A patch with a NaN is like no other.
func (f *Filter) Match(g *Group, image []float32, at, before int) bool {
	cols, rows, places := f.Search[engine.X], f.Search[engine.Y], f.Search.Product()
	self := (before*rows+rows/2)*cols + cols/2
	corner := at - int(f.places[self])
	for row := 0; row < places; row += blockRows * cols {
		for i := row; i < row+cols; i += blockCols {
			distances(f.keys[i:], ties[i:], image[at:], image[corner+int(f.places[i]):], &f.Layout)
		}
	}
	for i := places; i < candidates; i++ {
		f.keys[i] = infinite
	}
	if f.keys[self] >= infinite {
		return false
	}
	if f.keys[self] = -1; f.Apart {
		f.keepOneInEachPile()
	}

	// No two keys are equal, so bisection ends at exactly Size of them.
	var chosen marks
	for low, high, limit := int32(-1), int32(infinite), int32(math.Float32bits(Samples)); ; limit = low + (high-low+1)/2 {
		below(&chosen, &f.keys, limit)
		count := 0
		for _, word := range &chosen {
			count += bits.OnesCount64(word)
		}
		if count == Size {
			break
		} else if count > Size {
			high = limit
		} else if low = limit; low == infinite {
			return false
		}
	}
	n := 0
	for i, word := range &chosen {
		for ; word != 0; word, n = word&(word-1), n+1 {
			g[n] = int32(corner) + f.places[64*i+bits.TrailingZeros64(word)]
		}
	}
	return true
}

// keepOneInEachPile rules out all but the nearest of the candidates that lie behind one another.
func (f *Filter) keepOneInEachPile() {
	slice, places := f.Search[engine.X]*f.Search[engine.Y], f.Search.Product()
	for i := range slice {
		least := f.keys[i]
		for j := i + slice; j < places; j += slice {
			least = min(least, f.keys[j])
		}
		for j := i; j < places; j += slice {
			key := f.keys[j]
			if key != least {
				key = infinite
			}
			f.keys[j] = key
		}
	}
}

// Apply adds the patches of ΘZ to sum, each weighted by the inverse of the share of σ that it keeps.
// Weights by the variance would let the smoothest estimate of a faint star outvote the others.
func (f *Filter) Apply(sum, pilot, data []float32, g *Group, variance float32) {
	// Single precision cannot invert more than this. A larger ridge only smooths less.
	const leastRidge = 1e-6
	gather(&f.z, pilot, g, &f.across)
	centred(&f.x, &f.z)
	multiply(&f.a, &f.x[0], &f.x[0], Samples)
	var trace float32
	for i := range Size {
		trace += f.a[i][i]
	}
	lambda := Samples * variance
	for i := range Size {
		f.a[i][i] += max(lambda, leastRidge*trace)
	}
	sweep(&f.a)
	weigh(&f.a, &f.Weights, lambda, lambda/max(lambda, leastRidge*trace)/Size)
	gather(&f.z, data, g, &f.across)
	for half := range f.z {
		multiply(&f.x[half], &f.a, &f.z[half], Size)
	}
	scatter(sum, &f.x, g, &f.across)
}
