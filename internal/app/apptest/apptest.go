// Package apptest makes the files that the tests of jobs and views work on.
package apptest

import (
	"io"
	"path/filepath"
	"slices"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/num/synth"
	"example.com/exactpath/internal/sys/atomicfile"
)

// Stack is the pages of a file, each a list of planes.
type Stack [][][]float64

// Noisy returns count pages like p, whose noise differs with the seed.
func Noisy(p imgio.Page, count int, seed uint64) Stack {
	pages := make(Stack, count)
	for i := range pages {
		for range p.Channels {
			seed++
			pages[i] = append(pages[i], synth.Gaussian(synth.Scene(p.Rows, p.Cols, uint64(i)), 0.08, seed).Pix)
		}
	}
	return pages
}

// Save writes the pages, which are like p, into a folder of their own, and returns the path.
func (pages Stack) Save(t testing.TB, name string, p imgio.Page) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	format, _ := imgio.FormatOf(name) // if there is none, NewWriter says so
	err := atomicfile.Write(path, func(to io.Writer) error {
		w, err := imgio.NewWriter(to, format, slices.Repeat([]imgio.Page{p}, len(pages)), imgio.WriteOptions{})
		for i := 0; err == nil && i < len(pages); i++ {
			err = w.Write(t.Context(), pages[i])
		}
		if err != nil {
			return err
		}
		return w.Close()
	})
	if err != nil {
		t.Fatal(err)
	}
	return path
}
