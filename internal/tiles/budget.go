package tiles

import (
	"fmt"
	"image"
	"runtime/debug"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/internal/sys/parallel"
)

const (
	mebibyte = 1 << 20
	// programBytes is resident outside the garbage collector's accounts: code and tables.
	programBytes = 10 * mebibyte
	// runtimeBytes is for the runtime, the codecs and garbage, and threadBytes for each thread.
	runtimeBytes = 10 * mebibyte
	threadBytes  = mebibyte / 2
	// windowBytes is for each pixel of a window: w and u, the parents, and the solver's 45.
	windowBytes = 8 + 8 + 4 + 45
	// leastSide is that of the smallest window worth having, once it has margins.
	leastSide = 256
)

// solverPadding is what the solver may add to a window's width and height.
var solverPadding = image.Pt(16, 3)

// BudgetError reports a budget that is too small for one tile.
type BudgetError struct {
	// Least is the smallest budget that would do. Both are in bytes.
	Budget, Least int64
}

func (e *BudgetError) Error() string {
	return fmt.Sprintf("-max-memory %s is too small for one tile; the least that would do is %s",
		memlimit.Format(e.Budget), memlimit.Format(e.Least))
}

// limitMemory makes the garbage collector keep to the budget, until restore is called.
func limitMemory(budget int64) (restore func()) {
	old := debug.SetMemoryLimit(max(budget-programBytes, runtimeBytes))
	return func() { debug.SetMemoryLimit(old) }
}

// afford sets the capacity that the budget pays for, if it covers every stage.
func (r *run) afford() error {
	held := r.heldBytes()
	var seams, pixelBytes, largest int64
	stage := r.writingBytes()
	for _, pages := range r.grouped() {
		if r.needsSearch(pages[0]) {
			stage = max(stage, r.searchBytes(pages))
		}
		for _, p := range pages {
			// Each plane keeps both bounds of the seam above a stripe.
			seams = max(seams, 2*8*int64(p.rowSamples()))
			// The solver's padding weighs much on a thin page.
			pixels := int64(area(p.size()))
			pixelBytes = max(pixelBytes, windowBytes*int64(area(p.size().Add(solverPadding)))/pixels)
			// A window's u doubles as room for a pixel's channels.
			largest = max(largest, pixels, int64(p.channels()))
		}
	}
	stage = max(stage, seams+pixelBytes*min(leastSide*leastSide, largest))
	if err := r.require(held + stage); err != nil {
		return err
	}
	r.capacity = int(min((r.Budget-held-seams)/pixelBytes, largest, largestWindow))
	return nil
}

func (r *run) require(bytes int64) error {
	if least := (bytes + mebibyte - 1) / mebibyte * mebibyte; r.Budget < least {
		return &BudgetError{r.Budget, least}
	}
	return nil
}

// heldBytes returns the memory that is taken throughout.
func (r *run) heldBytes() int64 {
	const pageBytes = 2048 // its descriptions here and in the codecs
	var decoded int64
	if !r.Input.Streams() {
		for _, p := range r.layout {
			decoded = max(decoded, decodedBytes(p.Stored))
		}
	}
	return programBytes + runtimeBytes + decoded +
		threadBytes*int64(parallel.Threads(r.Settings.Threads)) + pageBytes*int64(len(r.layout))
}

// decodedBytes returns the size of a page that a codec holds whole.
func decodedBytes(p imgio.Page) int64 {
	bytes := int64(p.Rows) * int64(p.Cols)
	if len(p.Channels) > 1 {
		bytes *= 4
	}
	switch p.Sample {
	case imgio.Uint8:
		return bytes
	case imgio.Uint16:
		return 2 * bytes
	}
	return 4 * bytes
}

// searchBytes returns the memory that suggesting ρ takes for a group: a bounded
// sample of each channel, and a solver for each thread that has a piece of it.
func (r *run) searchBytes(pages layout) int64 {
	const samplePixels, sampleBytes, piecePixels = 1 << 19, 28, 128 * 128
	pixels := 0
	for _, p := range pages {
		pixels += area(p.size())
	}
	if pixels > samplePixels || r.Page != nil { // under -page, the other pages are sampled too
		pixels = samplePixels
	}
	_, _, colors := pages[0].Size()
	solving := min(pixels, piecePixels*parallel.Threads(r.Settings.Threads))
	return int64(pixels)*sampleBytes*int64(colors) + int64(solving)*windowBytes
}

// writingBytes returns the memory that writing the output takes.
func (r *run) writingBytes() int64 {
	var collected int64
	if r.Format == imgio.JPEG || r.Format == imgio.PFM {
		collected = decodedBytes(r.layout[0].out) * 3 / 2
	}
	// The band, and as much again for its bytes here and in the encoder.
	return collected + 2*8*int64(r.bandSamples())
}

// bandSamples returns the size of the buffer that whole rows pass through. It
// holds at least one row of the input's channels and of the solved planes.
func (l layout) bandSamples() int {
	samples := 1 << 18
	for _, p := range l {
		samples = max(samples, p.out.Cols*p.channels()+p.rowSamples())
	}
	return samples
}
