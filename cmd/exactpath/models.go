package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/exactpath/internal/codec/table"
)

// model states a table as a program. It needs some flags, and takes others.
type model struct {
	state        func(*table.Table, options) (*program, error)
	needs, takes []string
}

var (
	regressionFlags = []string{"drop", "folds", "no-intercept", "standardize"}
	seriesFlags     = []string{"response", "x", "folds"}
)

var models = map[string]model{
	"lasso":       {stateRegression, []string{"response"}, regressionFlags},
	"logistic":    {stateRegression, []string{"response"}, regressionFlags},
	"group-lasso": {stateRegression, []string{"response"}, append([]string{"groups"}, regressionFlags...)},
	"nnls":        {stateRegression, []string{"response"}, regressionFlags},
	"fused":       {stateSeries, nil, seriesFlags},
	"trend":       {stateSeries, nil, append([]string{"order"}, seriesFlags...)},
	"isotonic":    {stateSeries, nil, seriesFlags},
	"nmf":         {stateFactors, []string{"rank"}, []string{"drop"}},
	"gp":          {stateGeometric, nil, nil},
}

func readTable(r io.Reader, o options) (*program, error) {
	t, err := table.Read(r)
	if err != nil {
		return nil, err
	}
	p, err := models[o.model].state(t, o)
	if err != nil {
		return nil, err
	}
	if p.leftOut > 0 {
		p.warn("rows with a missing value are left out: %d of %d, which leaves %d%s",
			p.leftOut, t.Len(), t.Len()-p.leftOut, strings.TrimSuffix("; "+p.gapsNote, "; "))
	}
	if empty := t.EmptyRows(); len(empty) > 0 && p.series != nil && o.x == "" {
		p.warn("empty rows are passed over, which moves the later points up: %d, from row %d on; "+
			"if they stand for missing points, give the positions with -x", len(empty), empty[0])
	}
	p.name, p.warnings = o.model, append(t.Warnings, p.warnings...)
	return p, nil
}

// findColumn returns the column with that name, or else the only one that has it
// in another case, or else that with the number, counted from 1.
func findColumn(names []string, name string) (int, error) {
	name = norm.NFC.String(strings.TrimSpace(name))
	if j := slices.Index(names, name); j >= 0 {
		return j, nil
	}
	alike := func(other string) bool { return strings.EqualFold(other, name) }
	if j := slices.IndexFunc(names, alike); j >= 0 && !slices.ContainsFunc(names[j+1:], alike) {
		return j, nil
	}
	if j, err := strconv.Atoi(name); err == nil && j >= 1 && j <= len(names) {
		return j - 1, nil
	}
	const listed = 12
	return 0, fmt.Errorf("there is no column %q: the %d columns begin %.40q",
		name, len(names), names[:min(len(names), listed)])
}

func findResponse(t *table.Table, name string) (int, error) {
	if name == "" && len(t.Names) > 1 {
		return 0, errors.New("there are several columns: choose one with -response")
	}
	if name == "" {
		name = "1"
	}
	return findColumn(t.Names, name)
}
