package job

import (
	"fmt"

	"example.com/exactpath/tvpath"
)

// Progress tells what is being done, and that Done of Total steps are finished.
// Total is 0 where it is not known.
type Progress struct {
	Text        string
	Done, Total int
}

// meter merges the libraries' reports of progress into one.
type meter struct {
	tell func(Progress) // may be nil
	page string         // what precedes every text, in a stack
	last Progress
}

func (m *meter) turnTo(page, pages int) {
	if pages > 1 {
		m.page = fmt.Sprintf("page %d/%d: ", page+1, pages)
	}
	m.say("reading")
}

func (m *meter) say(text string) { m.show(text, 0, 0) }

func (m *meter) stage(p tvpath.Progress) { m.show(string(p.Stage), p.Done, p.Total) }

func (m *meter) kink(k tvpath.Kink) {
	m.show(fmt.Sprintf("%d kinks, %d active, ρ %.4g", k.Count, k.Active, k.Rho), m.last.Done, m.last.Total)
}

func (m *meter) show(text string, done, total int) {
	if m.tell != nil {
		m.last = Progress{Text: m.page + text, Done: done, Total: total}
		m.tell(m.last)
	}
}

// count starts a stage of which done steps are finished, and returns what adds to them.
func (m *meter) count(text string, done, total int) (advance func(steps int)) {
	m.show(text, done, total)
	return func(steps int) {
		done += steps
		m.show(text, done, total)
	}
}
