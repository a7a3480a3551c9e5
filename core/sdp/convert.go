package sdp

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"example.com/exactpath/core"
)

// Convert turns a problem into a [Program] with the same variables. The objective must
// be linear, and each Convex constraint must come from [New] or [Inequality].
// Constant, Start and Ridge are left out.
//
// If there are affine constraints, the first block is diagonal. It holds B − Ax and Ax
// − B for each equality in turn, so that the pair is penalised as |Ax − B|. It then
// holds B − Ax for each inequality. One block follows for each Convex constraint.
func Convert(problem core.Problem) (Program, error) {
	// What is not named here is refused, so that no kind of term is dropped in silence.
	rest := problem
	rest.Linear, rest.Constant, rest.Start, rest.Ridge = nil, 0, nil, nil
	rest.Equalities, rest.Inequalities, rest.Convex = core.Affine{}, core.Affine{}, nil
	if !reflect.ValueOf(rest).IsZero() {
		return Program{}, errors.New("sdp: the problem has a term that is not linear, nor a matrix inequality")
	}
	p, n := Program{Linear: slices.Clone(problem.Linear)}, len(problem.Linear)
	rows := Block{Diagonal: true}
	if err := rows.addRows(problem.Equalities, n, -1, 1); err != nil {
		return Program{}, fmt.Errorf("sdp: Equalities: %w", err)
	}
	if err := rows.addRows(problem.Inequalities, n, -1); err != nil {
		return Program{}, fmt.Errorf("sdp: Inequalities: %w", err)
	}
	if rows.Order > 0 {
		p.Blocks = append(p.Blocks, rows)
	}
	for i, h := range problem.Convex {
		f, ok := h.Data.(pencil)
		if !ok || len(f.terms) != n {
			return Program{}, fmt.Errorf("sdp: Convex[%d] is not a matrix inequality in %d variables", i, n)
		}
		b := Block{Order: f.order}
		for k, list := range slices.Concat([][]entry{f.constant}, f.terms) {
			for _, e := range list {
				b.Entries = append(b.Entries, Entry{k, e.i, e.j, e.value})
			}
		}
		p.Blocks = append(p.Blocks, b)
	}
	return p, nil
}

// addRows extends a diagonal block by each row of Ax − B, times each factor.
func (b *Block) addRows(a core.Affine, n int, factors ...float64) error {
	rows, columns := 0, n
	if a.A != nil {
		rows, columns = a.A.Dims()
	}
	if columns != n || a.B != nil && len(a.B) != rows {
		return fmt.Errorf("the matrix is %d×%d, with %d entries in B and %d variables", rows, columns, len(a.B), n)
	}
	for i := range rows {
		for _, factor := range factors {
			if a.B != nil {
				b.Entries = append(b.Entries, Entry{0, b.Order, b.Order, -factor * a.B[i]})
			}
			for j := range n {
				if v := a.A.At(i, j); v != 0 {
					b.Entries = append(b.Entries, Entry{j + 1, b.Order, b.Order, factor * v})
				}
			}
			b.Order++
		}
	}
	return nil
}
