package cosine

import (
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// convolutionLength returns that of the cheapest convolution which gives the Fourier
// transform of a prime length p, or 0 if a plain product is cheaper still.
func convolutionLength(p int) (best int) {
	const overhead = 2 // of a pass over the slots, in multiplications
	if p <= 6 {
		return 0
	}
	least := p * (p + overhead)
	try := func(length int) {
		n, cost := length, 0
		for ; radix(n) < n; n /= radix(n) {
			cost += 2 * (radix(n) + overhead)
		}
		if cost = length * (cost + n + overhead); cost < least {
			best, least = length, cost
		}
	}
	try(p - 1)
	for length := (2*p + 3) / 4 * 4; length < min(3*p, 2*p+1024); length += 4 {
		try(length)
	}
	return best
}

// rader returns the Fourier transform of a prime length p. In the order of a
// generator's powers, all but its first coefficient are a cyclic convolution of
// length p − 1, which may be padded to a longer one.
func (b *builder) rader(x []value, length int) []value {
	p := len(x)
	powers, root := generatorPowers(p), b.rootsOf(p)
	ordered, kernel := make([]value, p-1), make([]complex128, length)
	for i, power := range powers {
		ordered[(p-1-i)%(p-1)] = x[power]
		kernel[i] = root(power) / complex(float64(length), 0)
		kernel[(length+i-(p-1))%length] = kernel[i]
	}
	y := slices.Clone(x)
	for i, v := range b.convolve(ordered, fourier.NewCmplxFFT(length).Coefficients(nil, kernel), &y[0]) {
		y[powers[i]] = v
	}
	return y
}

// convolve returns the first len(x) entries of a cyclic convolution. Its kernel's
// transform, over its length, is response. If first is not nil, it is added to every
// entry, and then becomes its own sum with x.
func (b *builder) convolve(x []value, response []complex128, first *value) []value {
	n, r := len(response), radix(len(response))
	if r == n {
		return b.circulant(x, response, first)
	}
	parts, root := b.split(x, n, r), b.rootsOf(n)
	for q := range parts {
		own := make([]complex128, n/r)
		for k := range own {
			own[k] = response[q+r*k]
		}
		parts[q], first = b.convolve(parts[q], own, first), nil
	}
	y := make([]value, len(x))
	for j := range n / r {
		var joined []value
		for q, part := range parts {
			joined = append(joined, value{part[j].slot, root(-j * q)})
		}
		wanted := (len(x) - j + n/r - 1) / (n / r)
		for s, v := range b.product(wanted, joined, func(s, q int) complex128 { return root(-q * s * (n / r)) }) {
			y[j+s*(n/r)] = v
		}
	}
	return y
}

// circulant is convolve by one product.
func (b *builder) circulant(x []value, response []complex128, first *value) []value {
	n, root := len(x), b.rootsOf(len(x))
	kernel := make([]complex128, n)
	for d := range kernel {
		for k, gain := range response {
			kernel[d] += gain * root(-d*k)
		}
	}
	if first != nil {
		x = append(slices.Clip(x), *first)
	}
	y := b.product(len(x), x, func(i, j int) complex128 {
		if i == n || j == n {
			return 1
		}
		return kernel[(i-j+n)%n]
	})
	if first != nil {
		*first = y[n]
	}
	return y[:n]
}

// generatorPowers returns 1, g, g² and so on modulo the prime p, for a g whose powers take all p − 1 values.
func generatorPowers(p int) (powers []int) {
	for g := 2; len(powers) < p-1; g++ {
		powers = append(powers[:0], 1)
		for power := g; power != 1; power = power * g % p {
			powers = append(powers, power)
		}
	}
	return powers
}
