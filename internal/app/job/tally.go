package job

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"example.com/exactpath/internal/app/cutout"
	"example.com/exactpath/tvpath"
)

// tally sums the fits of a file's pages.
type tally struct {
	sum        tvpath.Fit
	pathStatus tvpath.Status // of the snapshots, if there are any
	channels   map[int]*channelTally
	scores     []score
	blankPages int
	noisy      bool // some page is not clean
}

type channelTally struct {
	Channel
	pages int
}

type score struct{ psnr, ssim float64 }

func (t *tally) add(p *cutout.Page, fit tvpath.Fit) {
	t.addSums(fit)
	t.channel(p.Stored.StackChannel).add(p.Stored.Scale(), fit)
}

func (t *tally) addSums(fit tvpath.Fit) {
	t.sum.DF += fit.DF
	t.sum.Objective += fit.Objective
	t.sum.Gap += fit.Gap
	t.sum.Elapsed += fit.Elapsed
	t.sum.Iterations += fit.Iterations
	t.sum.Kinks += fit.Kinks
	t.sum.Missing += fit.Missing
	t.sum.Clamped += fit.Clamped
	t.noisy = t.noisy || !fit.Clean
	t.sum.Correlated = t.sum.Correlated || fit.Correlated
	t.sum.Status = worse(t.sum.Status, fit.Status)
}

func (t *tally) channel(index int) *channelTally {
	if t.channels == nil {
		t.channels = map[int]*channelTally{}
	}
	if t.channels[index] == nil {
		t.channels[index] = &channelTally{}
	}
	return t.channels[index]
}

// add counts a page whose planes times scale are its stored values. It
// keeps the largest ρ, which differs only where a path ended early, and the
// mean noise level, which differs only where no suggestion was needed.
func (c *channelTally) add(scale float64, fit tvpath.Fit) {
	if c.pages == 0 || Number(fit.Rho) > c.Rho {
		c.Rho, c.PlaneRhos = Number(fit.Rho), nil
		for _, rho := range fit.PlaneRhos {
			c.PlaneRhos = append(c.PlaneRhos, Number(rho))
		}
	}
	c.pages++
	c.Sigma += (Number(fit.Sigma) - c.Sigma) / Number(c.pages)
	c.Gain += (Number(fit.Gain*scale) - c.Gain) / Number(c.pages)
}

func (t *tally) addScore(psnr, ssim float64) { t.scores = append(t.scores, score{psnr, ssim}) }

// worse returns the first status that tells of an early stop.
func worse(a, b tvpath.Status) tvpath.Status {
	if a == "" || a == tvpath.Optimal {
		return cmp.Or(b, tvpath.Optimal)
	}
	return a
}

func (t *tally) fill(r *Report) {
	for _, index := range slices.Sorted(maps.Keys(t.channels)) {
		r.StackChannels = append(r.StackChannels, t.channels[index].Channel)
	}
	r.Channel = r.StackChannels[0]
	if len(r.StackChannels) == 1 {
		r.StackChannels = nil
	}
	r.DF, r.Objective, r.Gap = Number(t.sum.DF), Number(t.sum.Objective), Number(t.sum.Gap)
	r.Status, r.Seconds, r.Iterations = worse(t.sum.Status, t.pathStatus), t.sum.Elapsed.Seconds(), t.sum.Iterations
	r.Missing, r.Clamped = t.sum.Missing, t.sum.Clamped
	if r.Method == tvpath.Lasso {
		r.Kinks = new(t.sum.Kinks)
	}
	if len(t.scores) > 0 {
		psnr, ssim := pool(t.scores)
		r.PSNR, r.SSIM = new(Number(psnr)), new(Number(ssim))
	}
}

// pool returns the PSNR of the pages' mean squared error, and their mean SSIM.
func pool(scores []score) (psnr, ssim float64) {
	var squaredError float64
	for _, s := range scores {
		squaredError += math.Pow(10, -s.psnr/10)
		ssim += s.ssim
	}
	pages := float64(len(scores))
	return -10 * math.Log10(squaredError/pages), ssim / pages
}
