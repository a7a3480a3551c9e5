package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/exactpath/internal/sys/python"
)

var surveyNames = []string{"site", "a", "sex", "soil", "y"}

// survey has words of four, two and three levels, one of them in a single row, and gaps.
func survey(seed uint64, n int) (rows [][]string, text string) {
	random := rand.New(rand.NewPCG(seed, 0))
	text = strings.Join(surveyNames, ",")
	for i := range n {
		site, sex, soil, a := i%4, random.IntN(2), random.IntN(2), random.NormFloat64()
		y := 0
		if a+float64(site+sex-soil)+2*random.NormFloat64() > 1.5 {
			y = 1
		}
		if i == 1 {
			soil = 2
		}
		row := []string{
			[]string{"north", "none", "river", "south"}[site], fmt.Sprintf("%.2f", a),
			[]string{"f", "m"}[sex], []string{"clay", "sand", "peat"}[soil], strconv.Itoa(y),
		}
		if i%11 == 5 {
			row[i%5] = []string{"", "NA"}[i%2]
		}
		rows, text = append(rows, row), text+"\n"+strings.Join(row, ",")
	}
	return rows, text
}

// predict reads each variable's value off a row by the variable's name.
func predict(r report, row []string) (fitted number) {
	if r.Intercept != nil {
		fitted = *r.Intercept
	}
	for j, variable := range r.Variables {
		name, word, isWord := strings.Cut(variable, "=")
		cell := row[slices.Index(surveyNames, name)]
		if v, _ := strconv.ParseFloat(cell, 64); !isWord {
			fitted += r.X[j] * number(v)
		} else if cell == word {
			fitted += r.X[j]
		}
	}
	return fitted
}

// Indicators' coefficients need not be unique, but the fit is.
func TestWordsAndGapsAgainstPeers(t *testing.T) {
	interpreter, err := python.Find(t.Context(), "sklearn", "cvxopt")
	if err != nil {
		t.Skip(err)
	}
	rows, text := survey(1, 80)
	complete := slices.DeleteFunc(slices.Clone(rows), func(row []string) bool {
		return slices.Contains(row, "") || slices.Contains(row, "NA")
	})
	var cases []map[string]string
	var reports []report
	for _, model := range []string{
		"lasso", "lasso -standardize", "lasso -no-intercept", "logistic", "logistic -no-intercept", "group-lasso", "nnls",
	} {
		for _, rho := range []string{"0.2", "1", "3"} {
			all, flags := "-response=y -in=- -rho="+rho+" -model="+model, map[string]string{}
			for flag := range strings.FieldsSeq(all) {
				name, value, _ := strings.Cut(flag, "=")
				flags[name] = value
			}
			cases, reports = append(cases, flags), append(reports, fit(t, text, all))
		}
	}
	want := askPeers(t, interpreter, "testdata/words.py", map[string]any{"rows": rows, "cases": cases}, len(cases))
	for k, r := range reports {
		var got []number
		for _, row := range complete {
			got = append(got, predict(r, row))
		}
		if r.LeftOut != len(rows)-len(complete) || !slices.EqualFunc(got, want[k], within(1e-4)) {
			t.Errorf("%v, %d rows left out:\n got %.6g\nwant %.6g", cases[k], r.LeftOut, got, want[k])
		}
	}
}

// One fold lacks the word that stands in a single row, and indicators are collinear in all.
func TestFoldsWithWords(t *testing.T) {
	for seed := range uint64(4) {
		_, text := survey(seed, 60)
		for _, model := range []string{"lasso", "logistic", "group-lasso", "nnls"} {
			for _, more := range []string{"", " -standardize", " -no-intercept"} {
				t.Run(fmt.Sprint(model, more, seed), func(t *testing.T) {
					fit(t, text, "-response=y -in=- -folds=3 -model="+model+more)
				})
			}
		}
	}
}

func TestColumnsAreUsedOrToldOf(t *testing.T) {
	const text = `id,site,sex,when,a,b,void,y
ann,x,f,2024-01-01,1,NA,,3
bob,y,m,2024-01-01,2,,,5
cy,z,f,2024-01-02,4,,,8
di,x,m,2024-01-02,3,1,,1
ed,y,f,2024-01-01,0,2,,2
flo,x,m,2024-01-01,5,,,NA
`
	for _, c := range []struct {
		flags, want string
		notes       []string
	}{
		{"-model=lasso -drop=b", "[site=x site=y site=z sex=m a] 1", []string{
			`"id" is left out`, `"when" is left out, since it holds dates`, `"void" is left out`, `"m" against "f"`, "leaves 5",
		}},
		{"-model=lasso -drop=site,3", "[a b] 4", []string{`"b" has the most gaps: 4, from row 2`, "-drop 6"}},
		{"-model=lasso -drop=b,site -no-intercept", "[sex=f sex=m a] 1", nil},
		{"-model=group-lasso -drop=b -rho=1", "[site sex a] 1", nil},
		{"-model=group-lasso -drop=b -rho=1 -groups=who=sex,a", "[who site] 1", nil},
	} {
		code, stdout, stderr := command(t.Context(), text, strings.Fields(c.flags+" -response=y -in=- -json")...)
		if r := decode(t, stdout); code != 0 || fmt.Sprint(r.Constraints, r.LeftOut) != c.want {
			t.Errorf("%s: %s%s", c.flags, stdout, stderr)
		}
		for _, note := range c.notes {
			if !strings.Contains(stderr, note) {
				t.Errorf("%s: no %s in %s", c.flags, note, stderr)
			}
		}
	}
	r := fit(t, text, "-model=nmf -rank=1 -drop=site,sex,y -in=-")
	if fmt.Sprint(r.Variables) != "[a[1] b[1]]" || len(r.Scores) != 6 || r.Scores[2] != nil || r.Scores[3] == nil {
		t.Errorf("nmf has %v, and the scores %v", r.Variables, r.Scores)
	}
}

func TestDoubtsAreTold(t *testing.T) {
	for _, c := range []struct{ flags, table, note string }{
		{"-model=fused", "t,y\n1,1\n2,2\n,\n4,4\n", "empty rows are passed over"},
		{"-model=lasso", "s,y\nNo,1\nno,2\nno,3\nno,5\n", `both "No" and "no"`},
		{"-model=lasso", "s,y\nyes,1\nyes,2\nyse,3\nyes,5\n", `one row only: 1, such as "yse"`},
		{"-model=lasso", "s,a,y\np,1,1\nq,3,3\nMean,2,2\n", `row 4 begins with "mean"`},
	} {
		code, _, stderr := command(t.Context(), c.table, strings.Fields(c.flags+" -response=y -in=-")...)
		if code != 0 || !strings.Contains(stderr, c.note) {
			t.Errorf("%q: exit %d: %s", c.table, code, stderr)
		}
	}
}
