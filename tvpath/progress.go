package tvpath

import (
	"math"

	"example.com/exactpath/internal/engine/iterative"
)

// Stage names a part of the work.
type Stage string

// The stages, in their order.
const (
	Suggesting Stage = "suggesting"
	Solving    Stage = "solving"
	Refining   Stage = "refining" // after each solve, under Settings.Refine
)

// Progress tells how far a stage has come.
type Progress struct {
	Stage Stage
	// Done counts the finished steps, out of Total. Steps vary in size. Total is 0 if it is not known.
	Done, Total int
}

// stepsPerSolve lets an iterative solve show its advance.
const stepsPerSolve = 100

// meter reports the Solving stage, which is some solves of one plane each.
type meter struct {
	tell         func(Progress)
	done, solves int
	steps        int // of the solve under way
}

func (m *meter) expect(solves int) { m.done, m.steps, m.solves = 0, 0, solves }

func (m *meter) report() {
	if m.tell != nil {
		m.tell(Progress{Stage: Solving, Done: m.done*stepsPerSolve + m.steps, Total: m.solves * stepsPerSolve})
	}
}

func (m *meter) solved() {
	m.done, m.steps = m.done+1, 0
	m.report()
}

// converging counts the share of the tolerance's digits that the gap has reached.
func (m *meter) converging(p iterative.Progress) {
	if share := math.Log(p.Gap) / math.Log(p.Tol); share > 0 {
		m.steps = max(m.steps, int(min(share, 1)*(stepsPerSolve-1)))
	}
	m.report()
}
