// Package progress tells how far a job is, and how long it will take.
package progress

import (
	"fmt"
	"time"

	"example.com/exactpath/tvpath"
)

// Progress tells what is being done, and that Done of Total steps are finished.
// Total is 0 where it is not known.
type Progress struct {
	Text        string
	Done, Total int
	// Left is the estimated time left for a stack's pages, or else for this stage. It is 0 until
	// known.
	Left time.Duration
	// Note, if not empty, is a note from the report that the user needs before the job ends. It starts
	// with the file's name.
	Note string
}

// String returns the text, with the time left.
func (p Progress) String() string {
	switch left := p.Left; {
	case left <= 0:
		return p.Text
	case left < 90*time.Second:
		return fmt.Sprintf("%s, %.0f s left", p.Text, max(left.Seconds(), 1))
	case left < 90*time.Minute:
		return fmt.Sprintf("%s, %.0f min left", p.Text, left.Minutes())
	default:
		return fmt.Sprintf("%s, %.1f h left", p.Text, left.Hours())
	}
}

// pace forecasts the end of some work from the time that its steps have taken.
type pace struct {
	start, stepped     time.Time // of the work, and of its last step
	first, done, total int
}

// at records that done of total steps are finished. Other work starts the clock again.
func (p *pace) at(now time.Time, done, total int) {
	if total != p.total || done < p.done {
		*p = pace{start: now, stepped: now, first: done, done: done, total: total}
	} else if done > p.done {
		p.stepped, p.done = now, done
	}
}

// left returns 0 while the work is young, and once it is overdue.
func (p *pace) left(now time.Time) time.Duration {
	const young = 2 * time.Second
	if p.done == p.first || now.Sub(p.start) < young {
		return 0
	}
	rest := float64(p.stepped.Sub(p.start)) * float64(p.total-p.done) / float64(p.done-p.first)
	return max(time.Duration(rest)-now.Sub(p.stepped), 0)
}

// Meter merges the libraries' reports of progress into one.
type Meter struct {
	Tell func(Progress) // may be nil
	page string         // what precedes every text, in a stack
	last Progress

	pages, steps pace
}

// Turn starts one of some things that take about equally long.
func (m *Meter) Turn(thing string, index, count int) {
	if index == 0 {
		m.page, m.pages = "", pace{}
	}
	if count > 1 {
		m.page = fmt.Sprintf("%s %d/%d: ", thing, index+1, count)
		m.pages.at(time.Now(), index, count)
	}
	m.Say("reading")
}

// EndTurns leaves the last of them.
func (m *Meter) EndTurns() { m.page = "" }

// Announce tells a note at once.
func (m *Meter) Announce(note string) {
	if m.Tell != nil {
		m.Tell(Progress{Note: note})
	}
}

// Say starts a stage whose length is not known.
func (m *Meter) Say(text string) { m.show(text, 0, 0) }

// Stage takes the progress of tvpath.
func (m *Meter) Stage(p tvpath.Progress) { m.show(string(p.Stage), p.Done, p.Total) }

// Kink takes its kinks.
func (m *Meter) Kink(k tvpath.Kink) {
	m.show(fmt.Sprintf("%d kinks, %d active, ρ %.4g", k.Count, k.Active, k.Rho), m.last.Done, m.last.Total)
}

func (m *Meter) show(text string, done, total int) {
	if m.Tell == nil {
		return
	}
	now, whole := time.Now(), &m.steps
	if m.steps.at(now, done, total); m.page != "" {
		whole = &m.pages
	}
	m.last = Progress{Text: m.page + text, Done: done, Total: total, Left: whole.left(now)}
	m.Tell(m.last)
}

// Count starts a stage of which done steps are finished, and returns what adds to them.
func (m *Meter) Count(text string, done, total int) (advance func(steps int)) {
	m.steps = pace{}
	m.show(text, done, total)
	return func(steps int) {
		done = min(done+steps, total) // some may be done twice
		m.show(text, done, total)
	}
}
