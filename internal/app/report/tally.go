package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"example.com/exactpath/internal/app/shard"
	"example.com/exactpath/internal/app/tuning"
	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/tiled"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// Tally sums the fits of a file's pages.
type Tally struct {
	// Draft has the fields that are no sums.
	Draft Report
	// PathStatus is that of the snapshots, if there are any.
	PathStatus  tvpath.Status
	BlurTooWide bool
	// Filled counts the hot pixels.
	Filled   int
	Rounding Rounding

	file                         *picture.File
	sum                          engine.Fit
	elapsed                      time.Duration
	missing, clamped, blankPages int
	channels                     map[int]channelFit // by stack channel
	scores                       []score
}

// channelFit is what a stack channel was solved with.
type channelFit struct {
	tuning.Strength
	zWeights []float64
	noise    tvpath.NoiseLevel // on its planes' scale
	parts    []Channel         // one, or one for each separate plane
}

type score struct{ psnr, ssim float64 }

// Restart forgets the frame of the snapshots, since the output's pages follow.
func (t *Tally) Restart() {
	t.Draft.Proof = nil
	*t = Tally{Draft: t.Draft, PathStatus: t.PathStatus, BlurTooWide: t.BlurTooWide, file: t.file, channels: map[int]channelFit{}}
}

// Solved returns the ρ and the weights between slices of p's stack channel: as it was solved, or else as it will be.
func (t *Tally) Solved(p *picture.Page) (tuning.Strength, []float64) {
	if c, known := t.channels[p.Stored.StackChannel]; known {
		return c.Strength, c.zWeights
	}
	return tuning.StrengthOf(p), tuning.ZWeights(p)
}

// AddBlank counts a volume without a valid pixel, and reports whether every one is such.
func (t *Tally) AddBlank(v picture.Volume, missing int) (all bool) {
	t.blankPages, t.missing = t.blankPages+len(v), t.missing+missing-len(v)*v[0].Padding()
	return t.blankPages == len(t.file.Pages)
}

// Add counts a page, or its volume, that was solved whole.
func (t *Tally) Add(p *picture.Page, fit tvpath.Fit) {
	t.sum.Add(engine.Fit{
		Objective: fit.Objective, Gap: fit.Gap - fit.RelativeGap, RelativeGap: fit.RelativeGap, DF: fit.DF,
		Iterations: fit.Iterations, Kinks: fit.Kinks, Status: engine.Status(fit.Status),
		Light: fit.Light, LightKept: fit.LightKept,
	})
	if fit.Bound > 0 {
		was := cmp.Or(t.Draft.Proof, new(Proof))
		t.Draft.Proof = &Proof{max(was.Bound, Number(fit.Bound)), max(was.Tolerance, Number(p.Tolerance()))}
	}
	t.elapsed, t.missing, t.clamped = t.elapsed+fit.Elapsed, t.missing+fit.Missing-len(p.Volume())*p.Padding(), t.clamped+fit.Clamped
	t.addStrength(p, fit)
}

// addStrength takes a fit's ρ and noise for those of the page's stack channel.
// Its pages differ only where a lasso path ended early, and the largest ρ counts.
func (t *Tally) addStrength(p *picture.Page, fit tvpath.Fit) {
	if was, seen := t.channels[p.Stored.StackChannel]; seen && was.Rho >= fit.Rho {
		return
	}
	own := channelFit{Strength: tuning.Strength{Rho: fit.Rho, Shares: fit.Shares}, zWeights: fit.ZWeights, noise: fit.NoiseLevel}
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
		own.parts = append(own.parts, c)
	}
	t.channels[p.Stored.StackChannel] = own
}

func newChannel(p *picture.Page, fit tvpath.Fit) Channel {
	scale, s := p.Stored.Scale(), p.Settings()
	c := Channel{Rho: Number(fit.Rho), Sigma: Number(fit.Sigma), Gain: Number(fit.Gain * scale), StoredSigma: Number(fit.Sigma * scale)}
	c.FileRho, c.FileSigma = new(Number(p.RhoScale().ToFile(fit.Rho))), new(Number(p.SigmaScale().ToFile(fit.Sigma)))
	c.RhoScale, c.Unit = Number(p.RhoScale()), p.Stored.Unit()
	switch {
	case s.Noise == tvpath.Speckle:
		c.Looks, c.StoredSigma = Number(fit.Looks), c.Sigma
	case s.Noise != tvpath.Poisson:
		c.StoredRho = new(Number(fit.Rho * scale))
	case s.EstimateOffset:
		c.Offset = new(Number(fit.Zero * scale))
	default:
		c.Offset, c.ReadNoise = new(Number(*p.File.Offset)), new(Number(math.Sqrt(max(s.Offset-fit.Zero, 0)*fit.Gain)*scale))
	}
	for _, rho := range fit.PlaneRhos {
		c.PlaneRhos = append(c.PlaneRhos, Number(rho))
	}
	return c
}

// AddScore counts a comparison with the reference.
func (t *Tally) AddScore(psnr, ssim float64) { t.scores = append(t.scores, score{psnr, ssim}) }

func (t *Tally) fill(r *Report) {
	for _, index := range slices.Sorted(maps.Keys(t.channels)) {
		r.StackChannels = append(r.StackChannels, t.channels[index].parts...)
	}
	r.Channel = r.StackChannels[0]
	r.PlaneRhos = nil
	for _, c := range t.channels[slices.Min(slices.Collect(maps.Keys(t.channels)))].parts {
		r.PlaneRhos = append(r.PlaneRhos, c.PlaneRhos...)
	}
	if len(r.StackChannels) == 1 {
		r.StackChannels = nil
	}
	r.DF, r.Objective, r.Gap = Number(t.sum.DF), Number(t.sum.Objective), Number(t.sum.Gap+t.sum.RelativeGap)
	r.Status, r.Seconds, r.Iterations = engine.Worse(tvpath.Status(t.sum.Status), t.PathStatus), t.elapsed.Seconds(), t.sum.Iterations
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

// AddShards counts the pages that were solved in tiles.
func (t *Tally) AddShards(recipe *shard.Recipe, files ...*shard.File) {
	var proof tiled.Proof
	mixed := false
	for _, file := range files {
		proof.Add(file.Proof)
		t.elapsed, mixed = t.elapsed+file.Elapsed, mixed || file.Flags.Gain != recipe.Flags.Gain
	}
	if t.sum = proof.Verdict(); mixed { // objectives for different gains have no sum
		t.sum.Objective = math.NaN()
	}
	t.Draft.Tiling, t.Draft.Proof = &Tiling{Tiles: proof.Tiles, Margin: proof.Margin}, &Proof{Bound: Number(proof.Bound)}
	for i, c := range t.file.Selected() {
		g := recipe.Groups[i]
		t.Draft.Tolerance = max(t.Draft.Tolerance, Number(g.Tolerance))
		t.missing, t.clamped, t.blankPages = t.missing+g.Missing, t.clamped+g.Clamped, t.blankPages+g.Blank
		t.Filled += g.Mended
		if g.Blank < len(c.Pages) {
			t.addStrength(c.Pages[0], tvpath.Fit{
				Rho: g.Rho, Shares: g.Shares, PlaneRhos: g.PlaneRhos, PlaneSigmas: g.PlaneSigmas, ZWeights: g.ZWeights,
				NoiseLevel: tvpath.NoiseLevel(g.Noise),
			})
		}
	}
}
