package iterative

import (
	"math"

	"example.com/exactpath/internal/engine/blur"
)

const (
	// These say how far the flow and the slope are extrapolated under a blur. The flow
	// needs more than ½, since the pixels' loss is linear. Less for the slope allows it longer steps.
	flowGamma, slopeGamma = 0.55, 0.3
	// The flow and the pixels take innerSteps for each step of the slope, whose size
	// is slopeShare/(τ‖K‖²). More of either lets the two rhythms resonate: for six
	// steps, the iteration without its projections is stable up to a share of 1.1.
	innerSteps, slopeShare = 6, 1.05
	// The slope gives the pixels momentum, with a friction of about 1/τ. As in Nesterov's
	// method that should fall as 1/k, so τ grows by no more than this in an iteration.
	tauGrowth = 0.5
	// checkEvery is the usual wait between measurements, each of which costs a few iterations.
	checkEvery = 20
)

// steps are the sizes of one row iteration.
type steps struct {
	sigma, tau, rho, gamma float64
	rough                  bool // the iterate is too far out for the projection's last bits to matter
}

// schedule chooses the step sizes, and when to measure the gap.
type schedule struct {
	rho, tol float64 // ρ in the iteration's units
	poisson  bool
	edgeNorm float64 // a bound on ‖D‖², with each edge counted by its step
	blurNorm float64 // a bound on ‖K‖², or zero without a blur

	tau         float64 // the pixels' step over one iteration
	longest     float64 // the most that tau may grow to, under a blur
	done        int
	least       int // iterations before a small gap is believed
	nextCheck   int
	nextWeights int
}

func newSchedule(m *checkedProblem, rho, tol float64) *schedule {
	p := &schedule{rho: rho, tol: tol, poisson: m.Poisson, edgeNorm: 8 + 4*m.ZWeight*m.deepGain(), nextWeights: 8}
	if m.Blur != nil {
		p.rho = min(rho, m.flatRho())
	}
	if !m.Poisson {
		p.rho /= m.unit
	}
	p.rho = min(p.rho, 1e15) // every image is flat long before
	// The gap is a sum, and can be small while a few pixels have yet to settle. So a
	// solve takes at least the iterations that a photograph needs for this gap.
	settled := max(tol, DefaultTol)
	if m.Blur == nil {
		p.least = sweepDepth * int(math.Ceil(0.215/math.Cbrt(settled)))
		p.nextCheck = p.least
	} else {
		p.least = int(1 / math.Sqrt(settled))
		if m.IsVolume() {
			p.least /= 2 // where its gap closes; the wait would double a long solve
		}
		p.blurNorm = blur.SquaredNormBound(m.Blur, m.Box().Size())
		p.longest, p.nextCheck = min(0.1/p.rho, 100), checkEvery
	}
	if tol <= DefaultTol {
		p.least *= min(max(1, smallImage/len(m.Pix)), 10)
	}
	return p
}

// deepGain turns the flow's step into the one for a difference between slices. It is β,
// but the anisotropic penalty lets heavy edges take a shorter step, and so spares the others.
func (m *checkedProblem) deepGain() float64 {
	if m.Isotropic {
		return m.ZWeight
	}
	return min(m.ZWeight, 1)
}

// smallImage is the number of pixels below which further digits cost next to nothing.
var smallImage = 1 << 15

// denoising returns the steps of iteration k without a blur. The loss is strongly
// convex, so the pixels' step can fall as 1/k while the flow's rises, and a trace of
// extrapolation is enough to damp the finest ripples.
func (p *schedule) denoising(k int) steps {
	damping, gamma := 4.0, 0.03
	if p.poisson {
		damping, gamma = 10, 0.1 // zero counts add no curvature
	}
	damping *= math.Pow(max(1, float64(k)/160), 0.2)
	p.tau = damping / (float64(k) + 1.5*damping)
	s := p.steps(p.tau, gamma, 1-p.tau/2)
	s.rough = k < 144
	return s
}

// deblurring returns the steps of one iteration with a blur.
func (p *schedule) deblurring() (slopeStep float64, inner [innerSteps]steps) {
	p.tau = min(p.longest, tauGrowth*float64(p.done+2))
	for k := range inner {
		inner[k] = p.steps(p.tau/innerSteps, flowGamma, 1-0.5/innerSteps)
	}
	return slopeShare / (p.tau * p.blurNorm), inner
}

// steps gives the flow a share of its largest stable step, which is where
// σ·τ·ρ·‖D‖² = 4/(1 + 2γ).
func (p *schedule) steps(tau, gamma, share float64) steps {
	const mostSigma = 1e15 // its square must fit float32
	return steps{sigma: min(share*0.499*(8/p.edgeNorm)/(1+2*gamma)/(tau*p.rho), mostSigma), tau: tau, rho: p.rho, gamma: gamma}
}

// dueForWeights reports, ever more rarely, that the weights should follow the image.
func (p *schedule) dueForWeights() bool {
	if p.done < p.nextWeights {
		return false
	}
	p.nextWeights = p.done * 3 / 2
	return true
}

// adapt plans the iterations up to the next measurement.
func (p *schedule) adapt(m measurement) {
	if p.blurNorm == 0 {
		growth := 1.4
		if m.share() > p.tol {
			growth = min(growth, max(1.05, math.Cbrt(m.share()/p.tol))) // the gap falls about as 1/k³
		}
		p.nextCheck = sweepDepth * (int(growth*float64(p.done))/sweepDepth + 1)
		return
	}
	wait, growth := max(checkEvery, p.done/8), min(2, math.Pow(m.share()/p.tol, 0.25)) // the gap falls about as 1/k⁴
	left := max(int(growth*float64(p.done)), p.least) - p.done
	p.nextCheck = p.done + max(wait/2, min(wait, left))
	// A longer step of the pixels lowers the imbalance and raises the slack.
	if ratio := m.imbalance / (6 * m.slack); ratio > 0 {
		p.longest = min(1e4, p.tau*max(0.5, min(2, math.Pow(ratio, 0.2))))
	}
}
