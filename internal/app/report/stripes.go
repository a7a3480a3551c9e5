package report

import (
	"fmt"

	"example.com/exactpath/internal/stripes"
)

// Stripes describes what -stripes removed, in each direction that it names.
type Stripes struct {
	ColumnStripes *Lines `json:"column_stripes,omitempty"`
	RowStripes    *Lines `json:"row_stripes,omitempty"`
}

// Lines describes the stripes of one direction.
type Lines struct {
	// RMS is the root mean square of the offsets, on the scale of σ.
	RMS Number `json:"rms"`
	// StoredRMS is the same in the file's own numbers.
	StoredRMS Number `json:"stored_rms"`
	// Bad counts the lines that stood out alone.
	Bad int `json:"bad_lines"`
	// Filled counts the bad lines that were filled from their neighbours.
	Filled int `json:"filled_lines"`
}

func (t *Tally) reportStripes(r *Report) {
	if t.file.Stripes != "" {
		r.Stripes = &Stripes{t.lines(stripes.Columns, "columns"), t.lines(stripes.Rows, "rows")}
	}
}

func (t *Tally) lines(d stripes.Direction, name string) *Lines {
	removed := t.file.Removed(d)
	switch {
	case removed == nil:
		return nil
	case removed.Short:
		t.file.Note(fmt.Sprintf("%s of fewer than %d pixels are too short to tell stripes from the picture, so -stripes leaves them", name, stripes.LeastLength))
	case removed.Spread == 0 && removed.Lone == 0:
		t.file.Note("no offsets of the " + name + " stand apart from the picture, so -stripes leaves them")
	}
	return &Lines{Number(removed.Spread), Number(removed.Stored), removed.Lone, removed.Filled}
}
