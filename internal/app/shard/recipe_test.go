package shard

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/app/option"
)

// samples has some values for each option that takes one, and needs has the flags that must go with it.
var (
	samples = map[string]string{
		"depth": "32f", "quality": "80", "crop": "1,2,3,4", "page": "0", "axes": "ZYX", "bayer": "none", "hdu": "SCI,2", "series": "2", "nodata": "-1e+30 none",
		"mask": "file", "rho": "0 0.25,auto", "sigma": "1e-07", "method": "lasso", "penalty": "isotropic", "noise": "poisson", "gain": "2.5",
		"offset": "0 100", "read-noise": "0 4", "color": "gray", "z-weight": "0", "blur": "gaussian:1 file", "border": "open mirror", "tol": "0.5", "max-kinks": "9", "along": "Z T",
		"stripes": "columns both", "looks": "4", "units": "file",
	}
	needs = map[string]string{
		"gain": "-noise poisson", "offset": "-noise poisson", "read-noise": "-noise poisson", "keep-kernel": "-blur file", "border": "-blur file",
		"looks": "-noise speckle", "z-weight": "-volume", "along": "-volume", "invert-mask": "-mask file", "jump": "-method lasso", "max-kinks": "-method lasso",
	}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// stored returns the recipe of a command, as another process reads it.
func stored(t *testing.T, c option.Command) (back Recipe) {
	r := Recipe{Shards: 1, Groups: []Group{{Rho: append(c.Rho, 1)[0]}}}
	if len(c.Rho) > 1 {
		r.Groups[0].Rho = 1
	}
	if c.Mask != "" {
		r.Flags.Mask = &Source{Path: []byte(option.Absolute(c.Mask))}
	}
	r.Keep(c)
	if err := json.Unmarshal(must(json.Marshal(r)), &back); err != nil {
		t.Fatal(err)
	}
	return back
}

func TestEveryOptionComesBack(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("file", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, row := range new(option.Command).Rows(option.Result) {
		for value := range strings.FieldsSeq(cmp.Or(samples[row.Name], "true")) {
			flag, rest := "-"+row.Name+"="+value, strings.Fields("-in file -out out "+needs[row.Name])
			without, with := must(option.Denoise.Parse(rest)), must(option.Denoise.Parse(append(rest, flag)))
			check := func(through string, back option.Command) {
				if got, want := values(back), values(with); !maps.Equal(got, want) || maps.Equal(got, values(without)) {
					t.Errorf("%s through %s: got %v, want %v", flag, through, got, want)
				}
			}

			recipe, other := stored(t, with), stored(t, without)
			check("a shard", must(recipe.Apply(option.Command{})))
			if row.Effect == option.Pixels && !strings.Contains(recipe.differs(&other), "(-"+row.Name+" was ") {
				t.Errorf("shards with and without %s: %q", flag, recipe.differs(&other))
			}

			rho := cmp.Or(option.List(with.Rho), option.Auto)
			check("the page's command", must(option.Denoise.Parse(slices.Concat(with.Line()[1:], []string{"-rho", rho}))))

			var recorded []string
			for word := range strings.FieldsSeq(with.Record(nil, with.Rho)) {
				if row.Word != "" {
					word = strings.Replace(word, "="+row.Word, "", 1)
				}
				if word != "rho=" {
					recorded = append(recorded, "-"+word)
				}
			}
			check("the output's record", must(option.Denoise.Parse(recorded)))

			if must(with.Digest(t.Context())) == must(without.Digest(t.Context())) {
				t.Errorf("-resume would not see %s", flag)
			}
		}
	}
}

func TestShardsMayDifferInHowTheyNameTheSameWork(t *testing.T) {
	plain := stored(t, must(option.Denoise.Parse(nil)))
	spelt := stored(t, must(option.Denoise.Parse(strings.Fields("-method tv -penalty anisotropic -noise gaussian -rho 1 -sigma 2 -tol 0.1"))))
	if difference := spelt.differs(&plain); difference != "" {
		t.Error(difference)
	}
}

func TestOptionOfALaterVersionIsNotPassedOver(t *testing.T) {
	r := stored(t, option.Command{})
	r.More = map[string]string{"sharpen": "true"}
	if _, err := r.Apply(option.Command{}); err == nil || !strings.Contains(err.Error(), "later version, with -sharpen") {
		t.Errorf("got %v", err)
	}
}

func TestShardsOfAnotherRuleForHotPixelsJoinOnlyWhereNoneWasFilled(t *testing.T) {
	for _, filled := range [][2]int{{0, 0}, {5, 5}, {5, 0}, {0, 5}} {
		c := must(option.Denoise.Parse([]string{"-hot-pixels"}))
		earlier, today := stored(t, c), stored(t, c)
		earlier.Rules, earlier.Groups[0].Mended, today.Groups[0].Mended = 1, filled[0], filled[1]
		joins := filled == [2]int{}
		if earlier.answers(today) != joins || (earlier.differs(&today) == "") != joins || (today.differs(&earlier) == "") != joins {
			t.Errorf("%v filled: answers %v, differs %q", filled, earlier.answers(today), earlier.differs(&today))
		}
	}
}

func TestShardsMustAgreeOnTheLevelOfALaw(t *testing.T) {
	c := must(option.Denoise.Parse([]string{"-noise", "speckle"}))
	one, other := stored(t, c), stored(t, c)
	one.Groups[0].Noise, other.Groups[0].Noise = Noise{Law: "speckle", Looks: 4}, Noise{Law: "speckle", Looks: 5}
	if got := one.differs(&other); !strings.Contains(got, "4 looks") {
		t.Errorf("got %q", got)
	}
}
