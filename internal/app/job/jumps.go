package job

import (
	"example.com/exactpath/internal/engine/lasso"
)

// chooseJumps lets every page jump if the kinks of one are out of reach. Where they
// are only slow, it names the flag.
func (r *run) chooseJumps() {
	const slowSeconds = 10
	problem := r.problem()
	if !r.method().Kinks || r.Shard.Count > 0 || lasso.CheckJump(problem) != nil {
		return
	}
	var all lasso.Cost
	for _, p := range r.pages {
		if sized := p.Settings().Sized(p.Size()); sized.Jump && sized.MaxKinks == 0 {
			r.Settings.Jump, r.Settings.MaxKinks = true, 0
			r.report.note("the image is too large to follow kink by kink, so each ρ is reached by a jump, and no kinks are listed")
			return
		}
		problem.Rows, problem.Cols, _ = p.Size()
		cost, _ := lasso.Estimate(problem, lasso.Options{MaxKinks: r.Settings.MaxKinks})
		all.Seconds += cost.Seconds * float64(p.Map().Planes())
	}
	if all.Seconds > slowSeconds && !r.Settings.Jump {
		note := "following the kinks may take " + all.Time() + "; -jump is far faster, but lists none"
		if r.report.note(note); r.Announce != nil {
			r.Announce(r.name, note)
		}
	}
}
