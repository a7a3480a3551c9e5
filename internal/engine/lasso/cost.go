package lasso

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"

	"example.com/exactpath/internal/engine"
	"example.com/exactpath/internal/engine/lasso/jump"
	"example.com/exactpath/internal/sys/memlimit"
)

// maxSeconds is the longest path that is started without Options.MaxKinks.
const maxSeconds = 3600

// Cost is a rough forecast for a path from the flat image to a little past the
// best ρ, or to Options.MaxKinks. That of jumps has only Bytes.
type Cost struct {
	Kinks   int
	Bytes   int64
	Seconds float64 // on two cores of a current machine
}

// Estimate forecasts a path's cost in constant time. It does not read
// problem.Pix, which may be nil. The error is a *TooLargeError when the path
// would pass Options.MaxMemory or, without Options.MaxKinks, take over an hour.
func Estimate(problem engine.Problem, options Options) (Cost, error) {
	limit := cmp.Or(options.MaxMemory, DefaultMaxMemory)
	pixels := float64(problem.Rows) * float64(problem.Cols)
	if options.Jump {
		return estimateJumps(problem, options, limit)
	}
	quick := func(c Cost) bool { return c.Bytes <= limit && c.Seconds <= maxSeconds }
	cost := forecast(problem, pixels, options.MaxKinks)
	if quick(cost) || cost.Bytes <= limit && options.MaxKinks > 0 {
		return cost, nil
	}
	return cost, &TooLargeError{
		Rows: problem.Rows, Cols: problem.Cols, Cost: cost, MaxMemory: limit,
		Side:  sort.Search(1<<12, func(i int) bool { return !quick(forecast(problem, float64((i+1)*(i+1)), 0)) }),
		Kinks: sort.Search(cost.Kinks, func(i int) bool { return !quick(forecast(problem, pixels, i+1)) }),
	}
}

func forecast(problem engine.Problem, pixels float64, maxKinks int) Cost {
	const kinksPerEdge = 1.2 // since some edges leave again
	active := pixels / 4
	if maxKinks > 0 {
		active = min(active, float64(maxKinks)/kinksPerEdge)
	}
	// What an average kink does: solves with the factor of VᵀV, and passes over R.
	solves, passes := 2.0, 1.0
	switch {
	case problem.Poisson:
		solves, passes = 80, 80
	case problem.Blur != nil:
		solves = 6
	}
	const solveSeconds, passSeconds = 1.5e-9, 0.4e-9 // for each entry
	kink := solves*solveSeconds*factorEntries(pixels) + passes*passSeconds*active*active/6
	return Cost{
		Kinks:   int(min(math.Ceil(kinksPerEdge*active), math.MaxInt32)),
		Bytes:   int64(min(memoryFor(problem, Options{}, pixels, active), 1<<62)),
		Seconds: kinksPerEdge * active * kink,
	}
}

// factorEntries fits the non-zeros of a square image's factor.
func factorEntries(pixels float64) float64 { return pixels * max(4, 1.95*math.Log2(pixels)-7) }

// memoryFor returns the bytes that a path holds with so many active edges.
func memoryFor(problem engine.Problem, options Options, pixels, active float64) float64 {
	perPixel := 400.0
	if problem.Poisson {
		perPixel = 1000 // the integrator's stages
	}
	if !options.Jump {
		perPixel += 10 * factorEntries(pixels) / pixels
	}
	return perPixel*pixels + 4.4*active*active
}

// estimateJumps leaves out R, which a path from a jump keeps within the limit by itself.
func estimateJumps(problem engine.Problem, options Options, limit int64) (Cost, error) {
	const mostPixels = math.MaxInt32
	perPixel := int64(110) // the model's, and the active edges
	if problem.Blur != nil {
		perPixel += 40
	}
	bytes := func(rows, cols int) int64 {
		return jump.Bytes(rows, cols, problem.Blur != nil, options.Threads) + perPixel*int64(rows)*int64(cols)
	}
	pixels := float64(problem.Rows) * float64(problem.Cols)
	cost := Cost{Bytes: bytes(problem.Rows, problem.Cols)}
	if cost.Bytes <= limit && pixels <= mostPixels {
		return cost, nil
	}
	const longestSide = 46340
	side := sort.Search(longestSide, func(i int) bool { return bytes(i+1, i+1) > limit })
	return cost, &TooLargeError{Rows: problem.Rows, Cols: problem.Cols, Cost: cost, MaxMemory: limit, Side: side}
}

// TooLargeError refuses an image before any work is done on it.
type TooLargeError struct {
	Rows, Cols int
	Cost       Cost
	MaxMemory  int64
	// The largest square, and the most kinks of the whole image, that would be
	// accepted. Either may be zero.
	Side, Kinks int
}

// ErrTooLarge is what a *TooLargeError is.
var ErrTooLarge = errors.New("the image is too large for the lasso method")

// Is implements the interface of errors.Is.
func (*TooLargeError) Is(target error) bool { return target == ErrTooLarge }

func (e *TooLargeError) Error() string {
	if e.Cost.Kinks == 0 {
		return fmt.Sprintf("%d×%d pixels are too large for the lasso method: jumps would take %s of memory, and the limit is %s, which allows %d×%[5]d pixels",
			e.Cols, e.Rows, memlimit.Format(e.Cost.Bytes), memlimit.Format(e.MaxMemory), e.Side)
	}
	limit := "an hour"
	if e.Cost.Bytes > e.MaxMemory {
		limit = memlimit.Format(e.MaxMemory)
	}
	return fmt.Sprintf("%d×%d pixels are too large for the lasso method: an estimated %d kinks would take %s of memory and %s, "+
		"and the limit is %s, which allows %d×%[7]d pixels or the first %d kinks",
		e.Cols, e.Rows, e.Cost.Kinks, memlimit.Format(e.Cost.Bytes), e.Cost.Time(), limit, e.Side, e.Kinks)
}

// Time gives Seconds in words.
func (c Cost) Time() string {
	s := c.Seconds
	switch {
	case s < 120:
		return fmt.Sprintf("%.0f s", math.Ceil(s))
	case s < 2*3600:
		return fmt.Sprintf("%.0f minutes", s/60)
	case s < 48*3600:
		return fmt.Sprintf("%.0f hours", s/3600)
	}
	return fmt.Sprintf("%.0f days", s/86400)
}
