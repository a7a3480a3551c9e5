package job

import (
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
	sum                      engine.Fit
	elapsed                  time.Duration
	missing, clamped, filled int
	rounding                 rounding
	// levels holds the noise of each stack channel, on its planes' scale.
	levels     map[int]tvpath.NoiseLevel
	pathStatus tvpath.Status // of the snapshots, if there are any
	// strengths and channels have each stack channel's. The second has an entry for each separate plane.
	strengths   map[int]Strength
	channels    map[int][]Channel
	zWeights    map[int][]float64
	scores      []score
	blankPages  int
	blurTooWide bool
}

type score struct{ psnr, ssim float64 }

// add counts a page, or its volume, that was solved whole.
func (t *tally) add(p *Page, fit tvpath.Fit) {
	t.sum.Add(engine.Fit{
		Objective: fit.Objective, Gap: fit.Gap - fit.RelativeGap, RelativeGap: fit.RelativeGap, DF: fit.DF,
		Iterations: fit.Iterations, Kinks: fit.Kinks, Status: engine.Status(fit.Status),
		Light: fit.Light, LightKept: fit.LightKept,
	})
	t.elapsed, t.missing, t.clamped = t.elapsed+fit.Elapsed, t.missing+fit.Missing-len(p.Volume())*p.Padding(), t.clamped+fit.Clamped
	t.addStrength(p, fit)
}

// addStrength takes a fit's ρ and noise for those of the page's stack channel.
// Its pages differ only where a lasso path ended early, and the largest ρ counts.
func (t *tally) addStrength(p *Page, fit tvpath.Fit) {
	if t.channels == nil {
		t.channels, t.levels, t.strengths = map[int][]Channel{}, map[int]tvpath.NoiseLevel{}, map[int]Strength{}
		t.zWeights = map[int][]float64{}
	}
	index, own := p.Stored.StackChannel, Strength{fit.Rho, fit.Shares}
	if was, seen := t.strengths[index]; seen && was.Rho >= fit.Rho {
		return
	}
	t.strengths[index], t.levels[index], t.channels[index] = own, fit.NoiseLevel, nil
	t.zWeights[index] = fit.ZWeights
	for k, rho := range own.Each() {
		part := fit
		if part.Rho = rho; fit.Shares != nil && k < len(fit.PlaneSigmas) {
			part.Sigma, part.PlaneRhos = fit.PlaneSigmas[k], fit.PlaneRhos[k:k+1]
		}
		c := newChannel(p, part)
		if k < len(fit.ZWeights) {
			c.ZWeight = new(Number(fit.ZWeights[k]))
		}
		c.Name = p.ChannelName(k, fit.Shares != nil)
		t.channels[index] = append(t.channels[index], c)
	}
}

// ChannelName returns what the file calls the page's stack channel, or the k-th of its separate planes.
func (p *Page) ChannelName(k int, separate bool) string {
	l := p.Stored.Layout()
	for _, axis := range l.Axes {
		if axis.Name == 'C' && axis.Length == len(l.Names) && (axis.Index >= 0 || separate) {
			return l.Names[max(axis.Index, k)]
		}
	}
	if separate && p.Mosaic != "" {
		return mosaicNames[k]
	}
	return p.Stored.Name()
}

func newChannel(p *Page, fit tvpath.Fit) Channel {
	scale, s := p.Stored.Scale(), p.Settings()
	c := Channel{Rho: Number(fit.Rho), Sigma: Number(fit.Sigma), Gain: Number(fit.Gain * scale), StoredSigma: Number(fit.Sigma * scale)}
	switch {
	case s.Noise != tvpath.Poisson:
		c.StoredRho = new(Number(fit.Rho * scale))
	case s.EstimateOffset:
		c.Offset = new(Number(fit.Zero * scale))
	default:
		c.Offset, c.ReadNoise = new(Number(p.options.Settings.Offset)), new(Number(math.Sqrt(max(s.Offset-fit.Zero, 0)*fit.Gain)*scale))
	}
	for _, rho := range fit.PlaneRhos {
		c.PlaneRhos = append(c.PlaneRhos, Number(rho))
	}
	return c
}

func (t *tally) addScore(psnr, ssim float64) { t.scores = append(t.scores, score{psnr, ssim}) }

func (t *tally) fill(r *Report) {
	for _, index := range slices.Sorted(maps.Keys(t.channels)) {
		r.StackChannels = append(r.StackChannels, t.channels[index]...)
	}
	r.Channel = r.StackChannels[0]
	r.PlaneRhos = nil
	for _, c := range t.channels[slices.Min(slices.Collect(maps.Keys(t.channels)))] {
		r.PlaneRhos = append(r.PlaneRhos, c.PlaneRhos...)
	}
	if len(r.StackChannels) == 1 {
		r.StackChannels = nil
	}
	r.DF, r.Objective, r.Gap = Number(t.sum.DF), Number(t.sum.Objective), Number(t.sum.Gap+t.sum.RelativeGap)
	r.Status, r.Seconds, r.Iterations = engine.Worse(tvpath.Status(t.sum.Status), t.pathStatus), t.elapsed.Seconds(), t.sum.Iterations
	r.Missing, r.Clamped = t.missing, t.clamped
	if t.sum.Light > 0 {
		r.LightLost = new(Number(1 - t.sum.LightKept/t.sum.Light))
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
		t.filled += g.Mended
		if g.Blank < len(pages) {
			t.addStrength(pages[0], tvpath.Fit{
				Rho: g.Rho, Shares: g.Shares, PlaneRhos: g.PlaneRhos, PlaneSigmas: g.PlaneSigmas, ZWeights: g.ZWeights,
				NoiseLevel: tvpath.NoiseLevel(g.Noise),
			})
		}
	}
}
