package dicom

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/internal/codec"
)

// series is frames that can make one array. A localizer that lies across the slices of its
// DICOM series is thus a series of its own.
type series struct {
	frames []*frame
	basis  codec.Basis
	notes  []string
}

func (s *series) notef(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.notes, note) {
		s.notes = append(s.notes, note)
	}
}

// modalities are the codes that may be shown.
var modalities = strings.Fields("CR CT DX ES GM IO IVOCT IVUS MG MR NM OCT OP OPT OT PT PX RF RTDOSE RTIMAGE SEG SM US XA XC")

func (s *series) String() string {
	f, kind, count := s.frames[0], "other", 0
	if i := slices.Index(modalities, f.word(modality)); i >= 0 {
		kind = modalities[i]
	}
	for _, f := range s.frames {
		if count++; f.refusal != nil {
			count += max(f.integer(1, frameCount), 1) - 1
		}
	}
	images := "images"
	if count == 1 {
		images = "image"
	}
	return fmt.Sprintf("%s, %d×%d, %d %s", kind, f.integer(0, columnCount), f.integer(0, rowCount), count, images)
}

// split sorts the frames into series, in the order of the scanner's numbers.
func split(files []*file) (all []*series) {
	type key struct {
		uid                 string
		rows, cols, samples int
		colored, inverted   bool
	}
	alike := map[key][]*series{}
	for _, file := range files {
		k := key{file.word(seriesUID), file.integer(0, rowCount), file.integer(0, columnCount), file.integer(1, samplesPerPixel),
			file.word(photometric) == "PALETTE COLOR", file.word(photometric) == "MONOCHROME1"}
		for _, f := range file.frames {
			i := slices.IndexFunc(alike[k], func(s *series) bool { return s.frames[0].parallels(&f.plane) })
			if i < 0 {
				s := new(series)
				i, alike[k], all = len(alike[k]), append(alike[k], s), append(all, s)
			}
			alike[k][i].frames = append(alike[k][i].frames, f)
		}
	}
	slices.SortStableFunc(all, func(a, b *series) int {
		return cmp.Compare(a.frames[0].integer(0, seriesNumber), b.frames[0].integer(0, seriesNumber))
	})
	return all
}

// chooseSeries returns the one that is asked for. It takes none by itself, since the first is often a localizer.
func chooseSeries(files []*file, limits codec.Limits) (*series, error) {
	all := split(files)
	if len(all) == 1 && limits.Series == "" {
		return all[0], nil
	}
	if limits.Series == "" {
		choice := list(all)
		if len(files) > 1 {
			choice += batchAdvice
		}
		return nil, codec.Unsupported("%d DICOM series at once; ReadOptions.Series chooses one by its number: %s", len(all), choice)
	}
	i, _, err := limits.ChooseSeries(make([]string, len(all)))
	if err != nil {
		return nil, fmt.Errorf("ReadOptions.Series: there is no series %q; give a number: %s", limits.Series, list(all))
	}
	all[i].notef("series %d of %d is read: %v", i+1, len(all), all[i])
	return all[i], nil
}

func list(all []*series) string {
	const most = 40 // more than an examination has
	var entries []string
	for i, s := range all[:min(len(all), most)] {
		entries = append(entries, fmt.Sprintf("%d (%v)", i+1, s))
	}
	if len(all) > most {
		entries = append(entries, fmt.Sprintf("and so on to %d", len(all)))
	}
	return strings.Join(entries, ", ")
}

const batchAdvice = "; to take each file as an image of its own, name them with a pattern such as 'folder/*', and not as a volume"
