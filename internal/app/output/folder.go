package output

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/inputs"
	"example.com/exactpath/internal/app/option"
)

// NameIn returns the name in folder of the output for the file in. It is the
// input's own name, unless format or a read-only format calls for another extension.
func NameIn(folder, in string, format imgio.Format) string {
	in = inputs.Place(in)
	own, err := imgio.FormatOf(in)
	switch standIn, variant := imgio.StandIn(in); {
	case variant:
		format = cmp.Or(format, standIn)
	case err == nil && (format == "" || format == own):
		return filepath.Join(folder, filepath.Base(in))
	case imgio.HasImageExtension(in):
		format = cmp.Or(format, imgio.PNG)
	default:
		// TIFF holds whatever an ordinary file turns out to be.
		format = cmp.Or(format, imgio.Recognize(in).StandIn(), imgio.TIFF)
	}
	return filepath.Join(folder, withExtension(Stem(in), format))
}

// CheckFolder refuses two of the files ins that have one output in the folder c.Out,
// and an output that would replace a file that is read.
func CheckFolder(c option.Command, ins []string) error {
	if err := c.CheckApart(ins...); err != nil {
		return err
	}
	read := fileSet{}
	for _, name := range slices.Concat(c.Files(), ins) {
		read.add(name)
	}
	owners := map[string]string{}
	for _, in := range ins {
		out := NameIn(c.Out, in, c.Format)
		key := nameKey(out)
		if other, taken := owners[key]; taken {
			return fmt.Errorf("%s and %s would both be written to %s", other, in, out)
		}
		owners[key] = in
		if in, found := read.find(out); found {
			return fmt.Errorf("the output %s would overwrite the input %s; choose another folder for -out", out, in)
		}
	}
	return nil
}

// nameKey is equal for two names of one file, on this system's usual disks.
func nameKey(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.ToLower(norm.NFC.String(path))
	}
	return path
}

// fileSet finds files by identity. It sorts them by size and time, which links
// share, so that a large batch does not compare every pair.
type fileSet map[[2]int64][]namedFile

type namedFile struct {
	name string
	info fs.FileInfo
}

func bucket(info fs.FileInfo) [2]int64 { return [2]int64{info.Size(), info.ModTime().UnixNano()} }

func (s fileSet) add(name string) {
	if info, err := os.Stat(name); err == nil {
		s[bucket(info)] = append(s[bucket(info)], namedFile{name, info})
	}
}

// find returns the name under which the file at path was added.
func (s fileSet) find(path string) (name string, found bool) {
	info, err := os.Stat(path)
	if err != nil {
		return "", false
	}
	for _, file := range s[bucket(info)] {
		if os.SameFile(file.info, info) {
			return file.name, true
		}
	}
	return "", false
}
