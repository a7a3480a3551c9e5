package job

import (
	"runtime"

	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// ProgramBytes is about what the process holds outside the garbage collector's accounts.
const ProgramBytes = 10 << 20

// fitsMemory reports whether every page can be solved whole.
func (r *run) fitsMemory() bool {
	return r.Settings.MaxMemory == 0 || r.memory() <= r.Settings.MaxMemory
}

// memory estimates the most bytes that solving a page whole takes.
func (r *run) memory() (most int64) {
	for _, p := range r.input.pages {
		most = max(most, r.memoryOf(p))
	}
	return most
}

func (r *run) memoryOf(p *cutout.Page) int64 {
	rows, cols, planes := p.Size()
	plane := 8 * int64(rows) * int64(cols)
	// A lasso path, whose need depends on how far it goes, keeps to the limit by itself.
	bytes := 2 * int64(planes) * plane
	if r.Settings.Method != tvpath.Lasso {
		bytes = ProgramBytes + p.Settings(r.Settings).Memory(rows, cols, planes)
	}
	if !r.input.file.Streams() { // the decoder holds the page, at up to 16 bits a sample
		bytes += 2 * int64(p.Stored.Rows) * int64(p.Stored.Cols) * int64(len(p.Stored.Channels))
	}
	bytes += int64(len(p.Stored.Channels)-planes) * plane
	if r.Snapshots != "" { // a frame is written while the next is solved
		bytes += int64(planes) * plane
	}
	if r.Snapshots != "" && r.Out != "" { // another is kept for the output
		bytes += int64(planes) * plane
	}
	if r.reference != nil { // the reference, and the result as it is stored
		bytes += 2 * int64(planes) * plane
	}
	return bytes
}

// reclaim frees what the last step on a large page left behind. Left to itself,
// the collector would first let the heap double.
func reclaim(p *cutout.Page) {
	if p.Area.Dx()*p.Area.Dy() >= 1<<20 {
		runtime.GC()
	}
}
