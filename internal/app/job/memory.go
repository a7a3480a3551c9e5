package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/viewer"
	"example.com/exactpath/internal/engine/exact"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/refine"
	"example.com/exactpath/internal/suggest"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/internal/sys/parallel"
	"example.com/exactpath/tvpath"
)

const (
	mebibyte = 1 << 20
	// ProgramBytes is about what the process holds outside the garbage collector's accounts.
	ProgramBytes = 10 * mebibyte
)

// chooseCapacity returns 0 if every page can be solved whole, and else the pixels
// that the budget lets a tile's window hold.
func (r *run) chooseCapacity() (int, error) {
	var need int64
	pixels := 0
	r.waiting = r.mostWaiting()
	for _, v := range Volumes(r.pages) {
		p := v[0]
		need, pixels = max(need, r.wholeBytes(p)), max(pixels, tiled.Need(v.Box().Size()))
	}
	fits := r.Settings.MaxMemory == 0 || need <= r.Settings.MaxMemory
	if r.Shard.Count == 0 && fits && (pixels <= exact.MaxPixels || !r.method().Tiles) {
		return 0, nil
	}
	if err := r.checkTiling(); err != nil {
		if !fits && r.Shard.Count == 0 {
			err = fmt.Errorf("about %s is needed, and -max-memory is %s: %w",
				memlimit.Format(need), memlimit.Format(r.Settings.MaxMemory), err)
		}
		return 0, err
	}

	// A window doubles as room for a pixel's channels.
	capacity := max(pixels, r.pages[0].BufferSamples())
	held, stage := r.tilingBytes(), r.writingBytes()
	for _, pages := range r.channels() {
		if pages[0].WantsRho() || pages[0].Map().Opponent() || r.HotPixels || r.Settings.Refine || r.seeksZWeight() {
			stage = max(stage, r.searchBytes(pages[0]))
		}
		for _, v := range Volumes(pages) {
			p := v[0]
			most, least := tiled.Capacity(r.Settings.MaxMemory-held, v.Box().Size(), p.Map().Planes())
			capacity, stage = min(max(capacity, p.BufferSamples()), most), max(stage, least)
		}
	}
	return capacity, r.require(held + stage)
}

// checkTiling refuses a job that tiles cannot do.
func (r *run) checkTiling() error {
	const waysOut = "; take a -crop, or solve the image whole under a larger -max-memory"
	model := "-penalty isotropic"
	isLasso := r.Settings.Method == tvpath.Lasso
	if isLasso {
		model = "-method " + string(r.Settings.Method)
	} else if r.Settings.Blur != nil {
		model = "-blur"
	}
	switch {
	case isLasso && r.Shard.Count == 0:
		return errors.New("the image is too large for " + model + "; take a -crop, give a larger -max-memory, or use -method tv")
	case !r.method().Tiles:
		return errors.New(model + " cannot be solved in tiles or shards, since nothing bounds a tile's error under it" + waysOut)
	case r.Snapshots != "":
		return errors.New("-snapshots cannot be made in tiles" + waysOut)
	case r.Out == "":
		return errors.New("tiles need -out" + waysOut)
	case r.reference != nil:
		return errors.New("-reference cannot be scored in tiles or shards" + waysOut)
	}
	return nil
}

func (r *run) require(bytes int64) error {
	if least := (bytes + mebibyte - 1) / mebibyte * mebibyte; r.Settings.MaxMemory < least {
		return fmt.Errorf("-max-memory %s is too small for one tile; the least that would do is %s",
			memlimit.Format(r.Settings.MaxMemory), memlimit.Format(least))
	}
	return nil
}

// wholeBytes estimates the most that solving a page, or its volume, whole takes.
func (r *run) wholeBytes(p *Page) int64 {
	rows, cols, channels := p.Volume().Size()
	if r.method().Kinks { // whose need depends on how far the path goes, and which keeps to the limit by itself
		return r.bytesBeside(p) - ProgramBytes + 2*8*int64(channels*p.Pixels())
	}
	return r.bytesBeside(p) + p.Settings().Memory(rows, cols, channels)
}

// bytesBeside returns what the process holds beside tvpath, while a page is solved whole.
func (r *run) bytesBeside(p *Page) int64 {
	_, _, channels := p.Size()
	planes, bytes := len(p.Stored.Channels)-channels, ProgramBytes+p.decodedBytes()
	if p.Mosaic != "" { // it is held whole as it is read, and as it is written
		planes = len(mosaicNames) * len(p.Stored.Channels)
	}
	if p.HasMarks() && (p.mask != nil || r.Snapshots != "" || len(p.Stored.NoData()) == 0) { // the values that are hidden, or a frame's copy
		planes += channels
	}
	results := max(r.waiting-1, 0) // of volumes that wait to be written
	if r.Snapshots != "" {         // a frame is written while the next is solved
		results, bytes = results+1, bytes+viewer.Bytes
	}
	if r.Snapshots != "" && r.Out != "" { // another is kept for the output
		results++
	}
	planes += results * channels * len(p.Volume())
	if r.reference != nil { // the reference, and the result as it is stored
		planes += 2 * channels
	}
	return bytes + 8*int64(planes)*int64(p.Pixels())
}

// tilingBytes returns what is held throughout a run in tiles.
func (r *run) tilingBytes() int64 {
	// For the runtime, the codecs and garbage; for each thread; and for each page's descriptions.
	const runtimeBytes, threadBytes, pageBytes = 10 * mebibyte, mebibyte / 2, 2048
	var decoded int64
	for _, p := range r.pages {
		decoded = max(decoded, p.decodedBytes())
	}
	return ProgramBytes + runtimeBytes + decoded + int64(threadBytes*parallel.Threads(r.Settings.Threads)+pageBytes*len(r.pages))
}

// decodedBytes returns what the codecs hold of the page and its mask.
func (p *Page) decodedBytes() (bytes int64) {
	if !p.reader.Streams() {
		bytes = heldByCodec(p.Stored)
	}
	if p.mask != nil {
		bytes += p.mask.decodedBytes()
	}
	return bytes
}

// heldByCodec returns the size of a page that a codec holds whole.
func heldByCodec(p imgio.Page) int64 {
	bytes := int64(p.Rows) * int64(p.Cols) * cmp.Or(map[imgio.Sample]int64{imgio.Uint8: 1, imgio.Uint16: 2}[p.Sample], 4)
	if len(p.Channels) > 1 {
		return 4 * bytes
	}
	return bytes
}

func (r *run) searchBytes(p *Page) int64 {
	pixels := 0
	for _, s := range r.sources(context.Background(), p) {
		rows, cols, _ := s.Size()
		pixels += rows * cols
	}
	model := suggest.Model{Map: p.Map(), Method: r.method(), Threads: r.Settings.Threads}
	model.Problem.Slices = len(p.Joined)
	return model.Bytes(pixels)
}

// writingBytes returns what writing the output from shards takes.
func (r *run) writingBytes() int64 {
	var collected int64
	if format := r.outputFormat(); format == imgio.JPEG || format == imgio.PFM {
		collected = heldByCodec(r.pages[0].Output()) * 3 / 2
	}
	var refining int64
	for _, p := range r.pages {
		if r.Settings.Refine {
			refining = max(refining, refine.Bytes(p.Bounds().Dy(), p.Bounds().Dx(), p.Map().Planes()))
		}
	}
	// The solved band and the input's, and as much again for their bytes here and in the encoder.
	return collected + refining + 4*8*int64(r.bandSamples())
}

// bandSamples returns the size of a buffer that whole rows of the input pass through.
func (r *run) bandSamples() int {
	samples := 1 << 17
	for _, p := range r.pages {
		samples = max(samples, p.Bounds().Dx()*p.BufferSamples())
	}
	return samples
}
