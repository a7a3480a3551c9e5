package cosine

import "slices"

// transform holds the programs of one length. The inverse starts in the slots where the forward one ends.
type transform struct {
	forward, inverse *program
	slots            int
}

// plan follows Makhoul: the even samples, and then the odd ones backwards, have a
// Fourier transform whose coefficients k and n − k give the same two cosine coefficients.
func plan(n int) *transform {
	b := newBuilder(n)
	quarter := b.rootsOf(4 * n)
	place := func(j int) int { return min(2*j, 2*(n-j)-1) }
	x, y := b.start(upTo(n)), make([]value, n)
	for j := range y {
		y[j] = x[place(j)]
	}
	y = b.fourier(y)
	b.mixPairs(y, func(k, from int) (weight complex128) {
		if from == k {
			weight = quarter(k) / 2
		}
		if from == (n-k)%n {
			weight += quarter(-k) / 2
		}
		return weight
	})
	forward := b.finish(y)

	x = b.start(forward.outputs)
	b.mixPairs(x, func(k, from int) (weight complex128) {
		if from == k {
			weight = 1
		}
		if from == n-k {
			weight -= 1i
		}
		return weight * quarter(-k) / complex(float64(n), 0)
	})
	for j, v := range b.backward(x) {
		y[place(j)] = v
	}
	return &transform{forward, b.finish(y), b.slots}
}

// mixPairs replaces each x[k] and x[n−k] by weighted sums of the two.
func (b *builder) mixPairs(x []value, weight func(k, from int) complex128) {
	for k := range len(x)/2 + 1 {
		pair, values := []int{k}, []value{x[k]}
		if other := (len(x) - k) % len(x); other != k {
			pair, values = append(pair, other), append(values, x[other])
		}
		for i, v := range b.product(len(pair), values, func(row, col int) complex128 { return weight(pair[row], pair[col]) }) {
			x[pair[i]] = v
		}
	}
}

// radix returns the factor that a length is split by first, or the length if one product serves it.
func radix(n int) int {
	if n <= 6 {
		return n
	}
	if n%4 == 0 {
		return 4
	}
	for r := 2; r*r <= n; r++ {
		if n%r == 0 {
			return r
		}
	}
	return n
}

// fourier returns the discrete Fourier transform of x. It works depth first, to stay in the cache.
func (b *builder) fourier(x []value) []value {
	n, r := len(x), radix(len(x))
	if r < n {
		y := make([]value, n)
		for q, part := range b.split(x, n, r) {
			for k, v := range b.fourier(part) {
				y[q+r*k] = v
			}
		}
		return y
	}
	if length := convolutionLength(n); length > 0 {
		return b.rader(x, length)
	}
	root := b.rootsOf(n)
	return b.product(n, x, func(k, j int) complex128 { return root(k * j) })
}

// backward returns the inverse of fourier, times the length.
func (b *builder) backward(x []value) []value {
	y := b.fourier(x)
	slices.Reverse(y[1:])
	return y
}

// split is a stage of Cooley and Tukey, for x padded with zeros to n. The transform
// of part q holds the coefficients q, q + r, q + 2r and so on.
func (b *builder) split(x []value, n, r int) [][]value {
	parts, root := make([][]value, r), b.rootsOf(n)
	for j := range n / r {
		var spaced []value
		for i := j; i < len(x); i += n / r {
			spaced = append(spaced, x[i])
		}
		for q, v := range b.product(r, spaced, func(q, s int) complex128 { return root(q * s * (n / r)) }) {
			parts[q] = append(parts[q], value{v.slot, root(j * q)})
		}
	}
	return parts
}
