package picture

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/option"
)

func TestOnlyStripedFilesOfTheCorpusGetTheNote(t *testing.T) {
	corpus := os.Getenv("EXACTPATH_CORPUS")
	if corpus == "" {
		t.Skip("EXACTPATH_CORPUS is not set")
	}
	var noted []string
	err := filepath.WalkDir(corpus, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !imgio.HasImageExtension(path) {
			return err
		}
		if f, err := Open(t.Context(), option.Command{In: path, Options: option.Options{MaxMemory: 1 << 29}}); err == nil { // some are broken on purpose
			defer f.Close()
			for _, note := range f.Notes {
				if _, advice, found := strings.Cut(note, "-stripes "); found {
					noted = append(noted, entry.Name()+" "+strings.Fields(advice)[0])
				}
			}
		}
		return nil
	})
	if slices.Sort(noted); err != nil || !slices.Equal(noted, []string{"columns.tif columns", "sinogram.tif columns"}) {
		t.Errorf("the note is given on %q; error %v", noted, err)
	}
}
