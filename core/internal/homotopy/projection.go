package homotopy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/core/internal/pivot"
)

// projection solves β + Uᵀu = y − ρAᵀslopes, Uβ = 0, where U has the rows on their
// bounds, and the same for the rates as ρ falls. It factorises Uᵀ by Givens rotations,
// since the normal equations of high differences would lose every digit.
type projection struct {
	*band
	y           []float64
	side        []pivot.Side
	level, rate []float64
	beta, dBeta []float64

	width     int
	held      []int        // U's rows within the block
	triangle  []float64    // R: width entries for each of them, from the diagonal on
	inside    [][2]float64 // the two right-hand sides, rotated into R's rows
	rotations []rotation
	exact     [][2]int // the spans of points whose y is set aside
}

// rotation turns a point's equation against one row of R.
type rotation struct {
	c, s         float64
	place, point int32
}

func newProjection(b *band, y []float64, side []pivot.Side, level, rate []float64) *projection {
	p := &projection{band: b, y: y, side: side, level: level, rate: rate}
	p.beta, p.dBeta = slices.Clone(y), make([]float64, len(y))
	for _, row := range b.rows {
		p.width = max(p.width, len(row))
	}
	return p
}

// project renews all that depends on the sides of the rows from one up to another.
func (p *projection) project(from, to int, rho float64, slope func(int) float64) {
	from, to, left, right := p.block(from, to)
	copy(p.beta[left:right], p.y[left:right])
	clear(p.dBeta[left:right])
	p.held = p.held[:0]
	for i := from; i < to; i++ {
		if p.side[i] == pivot.On {
			p.held = append(p.held, i)
			continue
		}
		s := slope(i)
		for j := max(p.first[i], left); j < min(p.end(i), right); j++ {
			p.dBeta[j] += s * p.rows[i][j-p.first[i]]
		}
	}
	p.setAside()
	for j := left; j < right; j++ {
		p.beta[j] -= rho * p.dBeta[j]
	}
	p.factorise(left, right)
	p.substitute()
	p.rotateBack()
	for _, span := range p.exact {
		floats.Add(p.beta[span[0]:span[1]], p.y[span[0]:span[1]])
	}
	for i := from; i < to; i++ {
		if p.side[i] != pivot.On {
			p.level[i], p.rate[i] = p.dot(i, p.beta), p.dot(i, p.dBeta)
		}
	}
}

// setAside takes y out of the blocks whose rows it meets already, as a constant or a
// polynomial does, since it is its own projection there. The rounding of that projection
// would grow with a power of the block's length, and pass for multipliers.
func (p *projection) setAside() {
	p.exact = p.exact[:0]
	first, met := 0, true
	for place, i := range p.held {
		met = met && p.met[i]
		if place+1 < len(p.held) && p.first[p.held[place+1]] < p.end(i) {
			continue
		}
		if left := p.first[p.held[first]]; met {
			clear(p.beta[left:p.end(i)])
			p.exact = append(p.exact, [2]int{left, p.end(i)})
		}
		first, met = place+1, true
	}
}

// block returns the points that rows on their bounds tie to the given rows, from
// left up to right, and all the rows that touch them.
func (p *projection) block(from, to int) (first, last, left, right int) {
	left, right = p.first[from], p.end(to-1)
	for ; from > 0 && p.end(from-1) > left; from-- {
		if p.side[from-1] == pivot.On {
			left = p.first[from-1]
		}
	}
	for ; to < len(p.rows) && p.first[to] < right; to++ {
		if p.side[to] == pivot.On {
			right = p.end(to)
		}
	}
	return from, to, left, right
}

// factorise rotates each point's equation into R. What is left of its right-hand
// sides stays in beta and dBeta, and is the residual in Q's coordinates.
func (p *projection) factorise(left, right int) {
	k, w := len(p.held), p.width
	p.triangle, p.inside = slices.Grow(p.triangle[:0], k*w)[:k*w], slices.Grow(p.inside[:0], k)[:k]
	clear(p.triangle)
	clear(p.inside)
	rotations := p.rotations[:0]
	var equation [maxWidth]float64
	low, high := 0, 0 // the places of the rows that touch the point
	for j := left; j < right; j++ {
		for high < k && p.first[p.held[high]] <= j {
			high++
		}
		for low < high && p.end(p.held[low]) <= j {
			low++
		}
		entries := equation[:high-low]
		for e, i := range p.held[low:high] {
			entries[e] = p.rows[i][j-p.first[i]]
		}
		b0, b1 := p.beta[j], p.dBeta[j]
		for e := range entries {
			rest := entries[e:]
			if rest[0] == 0 {
				continue
			}
			row, in := p.triangle[(low+e)*w:][:len(rest)], &p.inside[low+e]
			length := math.Sqrt(row[0]*row[0] + rest[0]*rest[0])
			c, s := row[0]/length, rest[0]/length
			row[0] = length
			for q := 1; q < len(rest); q++ {
				row[q], rest[q] = c*row[q]+s*rest[q], c*rest[q]-s*row[q]
			}
			in[0], b0 = c*in[0]+s*b0, c*b0-s*in[0]
			in[1], b1 = c*in[1]+s*b1, c*b1-s*in[1]
			rotations = append(rotations, rotation{c, s, int32(low + e), int32(j)})
		}
		p.beta[j], p.dBeta[j] = b0, b1
	}
	p.rotations = rotations
}

// substitute solves with R for the multipliers and their rates.
func (p *projection) substitute() {
	for place, i := range slices.Backward(p.held) {
		row, u := p.triangle[place*p.width:], p.inside[place]
		for q := 1; q < min(p.width, len(p.held)-place); q++ {
			u[0] -= row[q] * p.inside[place+q][0]
			u[1] -= row[q] * p.inside[place+q][1]
		}
		inverse := 1 / row[0]
		p.level[i], p.rate[i] = u[0]*inverse, u[1]*inverse
		p.inside[place] = [2]float64{p.level[i], p.rate[i]}
	}
}

// rotateBack applies Q to the residual. Subtracting Uᵀu instead would cancel badly.
func (p *projection) rotateBack() {
	clear(p.inside)
	for _, g := range slices.Backward(p.rotations) {
		in, b0, b1 := &p.inside[g.place], p.beta[g.point], p.dBeta[g.point]
		in[0], p.beta[g.point] = g.c*in[0]-g.s*b0, g.s*in[0]+g.c*b0
		in[1], p.dBeta[g.point] = g.c*in[1]-g.s*b1, g.s*in[1]+g.c*b1
	}
}
