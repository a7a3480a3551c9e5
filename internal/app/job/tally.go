package job

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/tvpath"
)

// tally sums the fits of a file's pages.
type tally struct {
	sum              engine.Fit
	elapsed          time.Duration
	missing, clamped int
	pathStatus       tvpath.Status // of the snapshots, if there are any
	channels         map[int]*channelTally
	scores           []score
	blankPages       int
	// noisy says that some page is not clean.
	noisy, correlated bool
}

type channelTally struct {
	Channel
	pages int
}

type score struct{ psnr, ssim float64 }

// add counts a page that was solved whole.
func (t *tally) add(p *page, fit tvpath.Fit) {
	t.sum.Add(engine.Fit{
		Objective: fit.Objective, Gap: fit.Gap - fit.RelativeGap, RelativeGap: fit.RelativeGap, DF: fit.DF,
		Iterations: fit.Iterations, Kinks: fit.Kinks, Status: engine.Status(fit.Status),
	})
	t.elapsed, t.missing, t.clamped = t.elapsed+fit.Elapsed, t.missing+fit.Missing, t.clamped+fit.Clamped
	t.addStrength(p, fit)
}

// addStrength takes a fit's ρ and noise for those of the page's stack channel.
func (t *tally) addStrength(p *page, fit tvpath.Fit) {
	if t.channels == nil {
		t.channels = map[int]*channelTally{}
	}
	index := p.stored.StackChannel
	t.channels[index] = cmp.Or(t.channels[index], &channelTally{})
	t.channels[index].add(p.stored.Scale(), fit)
	t.noisy, t.correlated = t.noisy || !fit.Clean, t.correlated || fit.Correlated
}

// add counts a page whose planes times scale are its stored values. It keeps
// the largest ρ and the mean noise level, which differ only between lasso paths.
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

func (t *tally) fill(r *Report) {
	for _, index := range slices.Sorted(maps.Keys(t.channels)) {
		r.StackChannels = append(r.StackChannels, t.channels[index].Channel)
	}
	r.Channel = r.StackChannels[0]
	if len(r.StackChannels) == 1 {
		r.StackChannels = nil
	}
	r.DF, r.Objective, r.Gap = Number(t.sum.DF), Number(t.sum.Objective), Number(t.sum.Gap+t.sum.RelativeGap)
	r.Status, r.Seconds, r.Iterations = engine.Worse(tvpath.Status(t.sum.Status), t.pathStatus), t.elapsed.Seconds(), t.sum.Iterations
	r.Missing, r.Clamped = t.missing, t.clamped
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

// tallyShards counts the pages that were solved in tiles.
func (r *run) tallyShards(recipe *shard.Recipe, files ...*shard.File) {
	t := &r.tally
	var proof tiled.Proof
	mixed := false
	for _, file := range files {
		proof.Add(file.Proof)
		t.elapsed, mixed = t.elapsed+file.Elapsed, mixed || file.Flags.Gain != recipe.Flags.Gain
	}
	if t.sum = proof.Verdict(); mixed { // objectives for different gains have no sum
		t.sum.Objective = math.NaN()
	}
	r.report.Tiling = &Tiling{Tiles: proof.Tiles, Margin: proof.Margin, Bound: Number(proof.Bound)}
	for i, pages := range r.channels() {
		g := recipe.Groups[i]
		r.report.Tolerance = max(r.report.Tolerance, Number(g.Tolerance))
		t.missing, t.clamped, t.blankPages = t.missing+g.Missing, t.clamped+g.Clamped, t.blankPages+g.Blank
		if g.Blank < len(pages) {
			t.addStrength(pages[0], tvpath.Fit{Rho: g.Rho, PlaneRhos: g.PlaneRhos, NoiseLevel: tvpath.NoiseLevel(g.Noise)})
		}
	}
}
