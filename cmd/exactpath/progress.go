package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// progress keeps one line up to date on a terminal, once the work proves slow.
type progress struct {
	w     io.Writer // nil off a terminal
	last  time.Time
	shown bool
}

func newProgress(w io.Writer) *progress {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &progress{w: w, last: time.Now()}
	}
	return &progress{}
}

func (p *progress) show(rho float64, events int) {
	if p.w != nil && time.Since(p.last) > time.Second/2 {
		fmt.Fprintf(p.w, "\rrho %-12.5g %8d events", rho, events)
		p.last, p.shown = time.Now(), true
	}
}

func (p *progress) clear() {
	if p.shown {
		fmt.Fprintf(p.w, "\r%32s\r", "")
	}
}
