package dense

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Small integers make every order of summation exact. Buffers are longer than
// the length in use and are compared whole, which catches a stray write.
func integers(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(rng.IntN(199) - 99)
	}
	return x
}

func integerRows(rng *rand.Rand, n int) []Row {
	x := make([]Row, n)
	for i := range x {
		x[i] = Row(integers(rng, Lanes))
	}
	return x
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		next := func() []float64 { return integers(rng, n+9)[1:] }
		a0, a1, a2, a3, x, y := next(), next(), next(), next(), next(), next()
		x2, y2 := slices.Clone(x), slices.Clone(y)
		check := func(name string, same bool) {
			t.Helper()
			if !same || !slices.Equal(x, x2) || !slices.Equal(y, y2) {
				t.Fatalf("%s differs from its twin at length %d", name, n)
			}
		}
		check("Dot", Dot(x[:n], y) == dotGo(x[:n], y))

		var got, want [4]float64
		got[0], got[1], got[2], got[3] = Dot4(a0, a1, a2, a3, x[:n])
		want[0], want[1], want[2], want[3] = dot4Go(a0, a1, a2, a3, x[:n])
		check("Dot4", got == want && got[2] == Dot(x[:n], a2))

		Axpy(3, x[:n], y)
		axpyGo(3, x2[:n], y2)
		check("Axpy", true)

		Rotate(2, -5, x[:n], y)
		rotateGo(2, -5, x2[:n], y2)
		check("Rotate", true)

		Axpy4(2, -3, 5, 7, a0, a1, a2, a3, y[:n])
		axpy4Go(2, -3, 5, 7, a0, a1, a2, a3, y2[:n])
		check("Axpy4", true)

		rows, c := integerRows(rng, n+2), [4]Row(integerRows(rng, 4))
		rows2, c2 := slices.Clone(rows), c
		Axpy4Rows(&c, a0, a1, a2, a3, rows[:n])
		axpy4RowsGo(&c2, a0, a1, a2, a3, rows2[:n])
		check("Axpy4Rows", slices.Equal(rows, rows2))

		Dot4Rows(&c, a0, a1, a2, a3, rows[:n])
		dot4RowsGo(&c2, a0, a1, a2, a3, rows[:n])
		check("Dot4Rows", c == c2)
	}
}

func TestShortOperandPanics(t *testing.T) {
	long, short := make([]float64, 8), make([]float64, 8)[:7]
	for name, call := range map[string]func(){
		"Dot":       func() { Dot(long, short) },
		"Axpy":      func() { Axpy(1, long, short) },
		"Rotate":    func() { Rotate(1, 0, long, short) },
		"Dot4":      func() { Dot4(long, long, long, short, long) },
		"Axpy4":     func() { Axpy4(1, 1, 1, 1, long, short, long, long, long) },
		"Dot4Rows":  func() { Dot4Rows(new([4]Row), short, long, long, long, make([]Row, 8)) },
		"Axpy4Rows": func() { Axpy4Rows(new([4]Row), long, long, short, long, make([]Row, 8)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
