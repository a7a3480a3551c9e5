package tuning

import (
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/progress"
	"example.com/exactpath/internal/engine/lasso"
	"example.com/exactpath/internal/picture"
)

// ChooseJumps lets every page jump if the kinks of one are out of reach. Where they
// are only slow, it names the flag.
func ChooseJumps(f *picture.File, meter *progress.Meter) {
	const slowSeconds = 10
	problem := option.Spec(f.Settings()).Problem()
	if !f.Engine().Kinks || f.Shard.Count > 0 || lasso.CheckJump(problem) != nil {
		return
	}
	var all lasso.Cost
	for _, p := range f.Pages {
		if sized := p.Settings().Sized(p.Size()); sized.Jump && sized.MaxKinks == 0 {
			f.Jump, f.MaxKinks = true, 0
			f.Note("the image is too large to follow kink by kink, so each ρ is reached by a jump, and no kinks are listed")
			return
		}
		problem.Rows, problem.Cols, _ = p.Size()
		cost, _ := lasso.Estimate(problem, lasso.Options{MaxKinks: f.MaxKinks})
		all.Seconds += cost.Seconds * float64(p.Map().Planes())
	}
	if all.Seconds > slowSeconds && !f.Jump {
		note := "following the kinks may take " + all.Time() + "; -jump is far faster, but lists none"
		f.Note(note)
		meter.Announce(f.Name + ": " + note)
	}
}
