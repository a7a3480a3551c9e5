package lasso

import (
	"context"
	"errors"

	"example.com/exactpath/internal/engine"
)

// segments is how the path runs between kinks: in lines or in curves.
type segments interface {
	// point returns the last kink, which the methods below update in place.
	point() *point
	// next finds the tangent at the point, and the kink that ends its segment.
	next(ctx context.Context) (kink, error)
	// at writes the active x at a rho on that segment, and changes nothing.
	at(ctx context.Context, rho float64, x []float64) error
	// move takes the point to that kink, a positive step away.
	move(step float64) error
	// join and leave update R. A column that join refuses changes nothing.
	join(edge int, sign float64) error
	leave(place int)
}

var errStalled = errors.New("rounding keeps the path from going on")

// path is one descent from the flat image. It rests only at kinks, so the ρ at
// which it is looked at do not change it.
type path struct {
	segments
	ahead   *kink // nil until found
	kinks   int
	stalled bool
	limits  func(kinks, active int) engine.Status
	report  func(k kink)
}

// follow crosses every kink above rho. It returns the lowest ρ that the segment
// it is then on serves, which is above rho unless the status is optimal.
func (p *path) follow(ctx context.Context, rho float64) (float64, engine.Status, error) {
	here := p.point()
	for !p.stalled {
		if err := ctx.Err(); err != nil {
			return 0, "", err
		}
		if p.ahead == nil {
			k, err := p.next(ctx)
			if p.ahead = &k; err != nil {
				return p.fail(err)
			}
		}
		end := here.rho - p.ahead.step
		if end <= rho {
			return rho, engine.Optimal, nil
		}
		if p.ahead.kind == pixelVanishes {
			return end, engine.ZeroPixel, nil
		}
		if status := p.limits(p.kinks, len(here.active)); status != "" {
			return end, status, nil
		}
		if err := p.cross(*p.ahead); err != nil {
			return p.fail(err)
		}
		p.ahead = nil
	}
	return here.rho, engine.Stalled, nil
}

// cross moves to a kink, where one column joins or leaves R.
func (p *path) cross(k kink) error {
	here := p.point()
	if k.step > 0 {
		if err := p.move(k.step); err != nil {
			return err
		}
	}
	switch {
	case k.kind == edgeLeaves:
		p.leave(k.place)
		here.remove(k.place)
	case p.join(k.edge, k.sign) == nil:
		here.add(k.edge, k.sign)
	default: // a blur has made the column dependent, so it stays on its bound unaided
		here.dependent[k.edge] = true
		return nil
	}
	p.kinks++
	p.report(k)
	return nil
}

// fail ends a stalled path at its point. After any other error, the path is of
// no more use.
func (p *path) fail(err error) (float64, engine.Status, error) {
	if !errors.Is(err, errStalled) {
		return 0, "", err
	}
	p.stalled = true
	return p.point().rho, engine.Stalled, nil
}
