package synth

import (
	"math"

	"example.com/exactpath/internal/engine"
)

// Phantom returns a volume of spheres and winding filaments, in [0, 1], on a ground
// of uneven brightness. Its slices lie step pixels apart.
func Phantom(slices, rows, cols int, step float64, seed uint64) engine.Problem {
	const voxelsPerShape = 12000
	p := engine.Problem{Plane: newPlane(slices*rows, cols), Stack: engine.Stack{Slices: slices}}
	all, scale := p.Box(), [3]float64{1, 1, step}
	for at := range all.Rows() {
		y, z := float64(at[engine.Y]), float64(at[engine.Z])*step
		for x := range cols {
			p.Pix[all.Index(at)+x] = 0.25 + 0.08*(math.Sin(float64(x)/13+y/31)+math.Sin(y/11+z/29)+math.Sin(z/17+float64(x)/37))
		}
	}
	paint := func(centre [3]float64, radius, value float64) {
		var near engine.Box
		for axis, c := range centre {
			near[axis] = engine.Span{From: int((c - radius - 1) / scale[axis]), To: int((c+radius+1)/scale[axis]) + 1}
		}
		near = near.Widen(0, all)
		for at := range near.Rows() {
			for ; at[engine.X] < near[engine.X].To; at[engine.X]++ {
				dx, dy, dz := float64(at[0])-centre[0], float64(at[1])-centre[1], float64(at[2])*step-centre[2]
				cover := min(max(radius+0.5-math.Sqrt(dx*dx+dy*dy+dz*dz), 0), 1)
				p.Pix[all.Index(at)] += cover * (value - p.Pix[all.Index(at)])
			}
		}
	}
	random := newRandom(seed, sceneStream)
	for shape := range 2 + int(float64(all.Len())*step/voxelsPerShape) {
		var centre, heading [3]float64
		for axis := range centre {
			centre[axis], heading[axis] = random.Float64()*float64(all[axis].To)*scale[axis], random.NormFloat64()
		}
		value := 0.45 + 0.55*random.Float64()
		if shape%2 == 0 {
			paint(centre, 3+9*random.Float64(), value)
			continue
		}
		for radius, left := 1+random.Float64(), 80; left > 0; left-- {
			paint(centre, radius, value)
			length := math.Sqrt(heading[0]*heading[0] + heading[1]*heading[1] + heading[2]*heading[2])
			for axis := range centre {
				centre[axis] += heading[axis] / length
				heading[axis] = heading[axis]/length + 0.15*random.NormFloat64()
			}
		}
	}
	return p
}
