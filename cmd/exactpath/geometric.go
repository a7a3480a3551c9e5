package main

import (
	"errors"
	"math"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/exactpath/core/gp"
	"example.com/exactpath/internal/codec/table"
)

// stateGeometric reads a row for each monomial: the name of the sum that it is in, its
// coefficient, and each variable's exponent. The sum named "objective" is minimised. One
// whose name ends in = is a single monomial that equals 1, and any other is at most 1.
func stateGeometric(t *table.Table, o options) (*program, error) {
	if len(t.Names) < 3 {
		return nil, errors.New("gp needs columns for the names, the coefficients and each variable's exponents")
	}
	sums, err := t.Text(0)
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, len(t.Names)-1)
	for j := range columns {
		if columns[j], err = t.Numbers(j + 1); err != nil {
			return nil, err
		}
	}
	var objective gp.Posynomial
	var equalities []gp.Monomial
	var inequalities []gp.Posynomial
	var equalityNames, inequalityNames []string
	places := map[string]int{}
	for i, sum := range sums {
		term := gp.Monomial{Coefficient: columns[0][i]}
		for _, exponents := range columns[1:] {
			term.Exponents = append(term.Exponents, exponents[i])
		}
		place, again := places[sum]
		switch equality := strings.HasSuffix(sum, "="); {
		case term.Coefficient <= 0:
			return nil, t.Fault(i, 1, "a coefficient must be positive")
		case strings.EqualFold(sum, "objective"):
			objective = append(objective, term)
		case equality && again:
			return nil, t.Fault(i, 0, "the equality %.40q may have only one monomial", sum)
		case equality:
			places[sum], equalities, equalityNames = 0, append(equalities, term), append(equalityNames, sum)
		case again:
			inequalities[place] = append(inequalities[place], term)
		default:
			places[sum] = len(inequalities)
			inequalities, inequalityNames = append(inequalities, gp.Posynomial{term}), append(inequalityNames, sum)
		}
	}
	if objective == nil {
		return nil, errors.New(`no row has "objective" in the first column`)
	}
	p := &program{
		variables: t.Names[2:], constraints: append(equalityNames, inequalityNames...),
		toVariable: math.Exp, toObjective: math.Exp,
	}
	for _, name := range inequalityNames {
		if strings.Contains(strings.ToLower(norm.NFKC.String(name)), "objective") {
			p.warn("%.40q is a constraint, and no part of the objective", name)
		}
	}
	if p.problem, err = gp.New(objective, equalities, inequalities); err != nil {
		return nil, err
	}
	return p, checkMemory(p.problem, o.maxMemory)
}
