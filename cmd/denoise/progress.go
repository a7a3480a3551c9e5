package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"example.com/exactpath/internal/app/job"
)

// progressBar is one line of a terminal that shows the latest progress.
// Until it is attached it shows nothing.
type progressBar struct {
	mu       sync.Mutex
	terminal *os.File
	bar      *progressbar.ProgressBar // nil while the line is blank
	total    int
}

const (
	barWidth = 20
	// barRoom is what the bar and its percentage take of a line.
	barRoom = barWidth + 12
)

func (b *progressBar) attach(terminal *os.File) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.terminal = terminal
}

func (b *progressBar) show(p job.Progress) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.terminal == nil {
		return
	}
	text := b.fit(oneLine(p.Text))
	if b.bar == nil || p.Total != b.total || int64(p.Done) < b.bar.State().CurrentNum {
		b.erase()
		b.start(text, p.Total)
	}
	b.bar.Describe(text)
	_ = b.bar.Set(min(p.Done, max(p.Total-1, 0))) // a bar that has reached its end draws no more
}

func (b *progressBar) start(text string, total int) {
	length := total
	if total == 0 {
		length = -1 // a spinner
	}
	b.total = total
	b.bar = progressbar.NewOptions(length,
		progressbar.OptionSetWriter(b.terminal),
		progressbar.OptionSetDescription(text),
		progressbar.OptionSetWidth(barWidth),
		progressbar.OptionThrottle(80*time.Millisecond),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetRenderBlankState(true),
	)
}

// fit keeps the end of a text that would wrap the line, which could then not be erased.
func (b *progressBar) fit(text string) string {
	columns, _, err := term.GetSize(int(b.terminal.Fd()))
	if err != nil || columns == 0 {
		columns = 80
	}
	room := max(columns-barRoom, 1)
	if runes := []rune(text); len(runes) > room {
		return "…" + string(runes[len(runes)-room+1:])
	}
	return text
}

func (b *progressBar) clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
}

func (b *progressBar) erase() {
	if b.bar != nil {
		_ = b.bar.Clear()
		b.bar = nil
	}
}
