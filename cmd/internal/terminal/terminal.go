// Package terminal holds what both commands print alike: progress and their version.
package terminal

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"example.com/exactpath/internal/sys/release"
)

// Is reports whether w is a terminal.
func Is(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Progress is one line that is kept up to date. Until it is attached it shows nothing.
type Progress struct {
	mu    sync.Mutex
	file  *os.File
	drawn time.Time
	width int // of what is on the line
}

// Attach starts to show progress on w, if that is a terminal that can.
func (p *Progress) Attach(w io.Writer) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if Is(w) && os.Getenv("TERM") != "dumb" {
		p.file = w.(*os.File)
	}
}

// Show draws text with a bar, or with a spinner if total is 0.
func (p *Progress) Show(text string, done, total int) {
	const cells, pause = 20, 80 * time.Millisecond
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.file == nil || p.width > 0 && time.Since(p.drawn) < pause {
		return
	}
	p.drawn = time.Now()
	line := []rune(fmt.Sprintf("%s %c", text, `|/-\`[p.drawn.UnixMilli()/pause.Milliseconds()%4]))
	if done = min(done, total); total > 0 {
		line = []rune(fmt.Sprintf("%s %3d%% |%-*s|", text, 100*done/total, cells, strings.Repeat("█", cells*done/total)))
	}
	columns, _, err := term.GetSize(int(p.file.Fd()))
	if err != nil || columns < 2 {
		columns = 80
	}
	line = line[max(0, len(line)-columns+1):] // a line that wrapped could not be erased
	fmt.Fprintf(p.file, "\r%-*s", p.width, string(line))
	p.width = len(line)
}

// Clear erases the line.
func (p *Progress) Clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.width > 0 {
		fmt.Fprintf(p.file, "\r%*s\r", p.width, "")
		p.width = 0
	}
}

// Version returns the line that -version prints.
func Version(command string) string {
	return fmt.Sprintf("%s %s %s %s/%s", command, release.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
