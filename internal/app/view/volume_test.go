package view

import (
	"image"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/apptest"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

func volumeCommand(t *testing.T, rows, cols, depth int, o option.Options) option.Command {
	p := imgio.Page{Rows: rows, Cols: cols, Channels: gray, Sample: imgio.Uint16}
	j := commandFor(t, apptest.Noisy(p, depth, 1).Save(t, "in.tif", p))
	j.Options, j.Kernel = o, option.Formula(o.Blur)
	j.Volume, j.ZWeight, j.MaxMemory = true, new(0.5), ample
	return j
}

// At a volume's first slice, a window must still be as deep as the kernel.
func TestViewOfAVolumeIsProvisionalUntilItIsWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
	for name, o := range map[string]option.Options{
		"refined": {Refine: true}, "isotropic": {Penalty: tvpath.Isotropic}, "blurred": {Blur: "gaussian:0.5,1"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := volumeCommand(t, 20, 24, 16, o)
			v, outline := viewOf(t, j)
			s := compare(t, j, v, 0, image.Rect(2, 2, 19, 19), scaled(outline, 1))
			if s.wantSettled(t); s.first.Settled || v.windows[0].box[engine.Z].Len() != 16 {
				t.Errorf("the first picture was settled: %v; the last is from %v", s.first.Settled, v.windows[0].box)
			}
		})
	}
}

func TestViewTellsWhatAVolumeNeeds(t *testing.T) {
	j := volumeCommand(t, 64, 64, 200, option.Options{Penalty: tvpath.Isotropic})
	v := must(Open(t.Context(), j))
	defer v.Close()
	if len(v.file.Warnings) > 0 {
		t.Errorf("with memory to spare, it warns %q", v.file.Warnings)
	}
	s, size := v.scenes[0], v.scenes[0][0].Volume().Box().Size()
	enough := must(memlimit.Parse(memlimit.Format(v.budgetFor(s, size))))
	for budget, fits := range map[int64]bool{enough: true, enough / 10 * 9: false} {
		if v.file.MaxMemory = budget; v.fits(s, size) != fits {
			t.Errorf("it names %d bytes, and fitting in %d is %v", enough, budget, !fits)
		}
	}

	j.MaxMemory = enough / 2
	small := must(Open(t.Context(), j))
	defer small.Close()
	if said := strings.Join(small.file.Warnings, ""); !strings.Contains(said, "cannot be saved: about") {
		t.Errorf("without room for the whole, it warns %q", said)
	}
}
