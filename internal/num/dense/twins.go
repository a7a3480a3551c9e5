package dense

func dotGo(x, y []float64) float64 {
	var even, odd float64
	i := 0
	for ; i+1 < len(x); i += 2 {
		even += x[i] * y[i]
		odd += x[i+1] * y[i+1]
	}
	if i < len(x) {
		even += x[i] * y[i]
	}
	return even + odd
}

func axpyGo(alpha float64, x, y []float64) {
	for i, v := range x {
		y[i] += alpha * v
	}
}

func rotateGo(c, s float64, x, y []float64) {
	for i, v := range x {
		x[i], y[i] = c*v+s*y[i], c*y[i]-s*v
	}
}

func dot4Go(a0, a1, a2, a3, x []float64) (s0, s1, s2, s3 float64) {
	for i, v := range x {
		s0 += a0[i] * v
		s1 += a1[i] * v
		s2 += a2[i] * v
		s3 += a3[i] * v
	}
	return s0, s1, s2, s3
}

func axpy4Go(c0, c1, c2, c3 float64, a0, a1, a2, a3, y []float64) {
	for i := range y {
		y[i] += c0*a0[i] + c1*a1[i] + c2*a2[i] + c3*a3[i]
	}
}

func dot4RowsGo(sums *[4]Row, a0, a1, a2, a3 []float64, x []Row) {
	for l := 0; l < Lanes; l += 2 { // two lanes' sums fit the registers
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for i := range x {
			u, v := x[i][l], x[i][l+1]
			s0, s1, s2, s3 = s0+a0[i]*u, s1+a1[i]*u, s2+a2[i]*u, s3+a3[i]*u
			t0, t1, t2, t3 = t0+a0[i]*v, t1+a1[i]*v, t2+a2[i]*v, t3+a3[i]*v
		}
		sums[0][l], sums[1][l], sums[2][l], sums[3][l] = s0, s1, s2, s3
		sums[0][l+1], sums[1][l+1], sums[2][l+1], sums[3][l+1] = t0, t1, t2, t3
	}
}

func axpy4RowsGo(c *[4]Row, a0, a1, a2, a3 []float64, y []Row) {
	for i := range y {
		row, v0, v1, v2, v3 := &y[i], a0[i], a1[i], a2[i], a3[i]
		for l := range row {
			row[l] += c[0][l]*v0 + c[1][l]*v1 + c[2][l]*v2 + c[3][l]*v3
		}
	}
}
