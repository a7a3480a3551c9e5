package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// awkwardClasses writes a small table of the columns a to g, and the classes y.
func awkwardClasses(kind string, seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 17))
	text := "a,b,c,d,e,f,g,y\n"
	for i := range 16 + 8*random.IntN(4) {
		row, y := make([]float64, 7), float64(i%2)
		for j := range row {
			if row[j] = random.NormFloat64(); kind == "tied" {
				row[j] = float64(random.IntN(2))
			}
		}
		switch kind {
		case "copies":
			row[1], row[5], row[6] = row[0], -row[4], 3*row[4]
		case "parted":
			row[6] = y + random.Float64()/2
		case "indicators": // the level d has one row, so one fold lacks it
			clear(row[:6])
			level := random.IntN(3)
			if i == 0 {
				level = 3
			}
			row[level], row[4+random.IntN(2)] = 1, 1
		case "balanced": // no column is correlated with y
			for j := range row {
				row[j] = float64((i/2 + j) % (2 + j%3) % 2)
			}
		}
		for _, v := range row {
			text += fmt.Sprintf("%.6g,", v)
		}
		text += fmt.Sprintln(y)
	}
	return text
}

func TestAwkwardClassesEndOptimal(t *testing.T) {
	for _, kind := range []string{"noise", "tied", "copies", "parted", "indicators", "balanced"} {
		for _, seed := range []uint64{0, 1, 6, 22, 39} {
			table := awkwardClasses(kind, seed)
			for _, model := range []string{"logistic", "group-lasso -groups a,b,c,d;e,f"} {
				for _, flags := range []string{"", "-standardize", "-folds 4", "-folds 4 -standardize"} {
					args := strings.Fields("-in - -response y -model " + model + " " + flags)
					if code, _, stderr := command(t.Context(), table, args...); code != exitOptimal {
						t.Errorf("%s, seed %d, %s %s: %s", kind, seed, model, flags, stderr)
					}
				}
			}
		}
	}
}

// In one fold of this table the loss is flat along a direction, in which Newton's step is all rounding.
func TestAFlatEndIsOptimal(t *testing.T) {
	if code, _, stderr := command(t.Context(), "", strings.Fields("-in testdata/parted.csv -response y -model logistic -folds 5")...); code != exitOptimal {
		t.Error(stderr)
	}
}
