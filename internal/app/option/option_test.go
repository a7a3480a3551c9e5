package option

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/tvpath"
)

// The command's scripts test the refusals, and package shard takes each option through all that stores it.

func parse(t *testing.T, line string) Command {
	t.Helper()
	c, err := Denoise.Parse(strings.Fields(line))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEveryFieldIsTheFlagOfItsName(t *testing.T) {
	var c Command
	rows := c.Table()
	for field, value := range reflect.ValueOf(&c.Options).Elem().Fields() {
		if field.Name != "Progress" && rowOf(rows, field.Name).field.Addr().Interface() != value.Addr().Interface() {
			t.Errorf("no flag of its name sets %s", field.Name)
		}
	}
}

func TestEverySettingHasItsFlag(t *testing.T) {
	notFlags := []string{"Suggestion", "Progress", "Kink", "EstimateOffset", "EstimateReadNoise", "ZStep", "Overwrite", "NoRisk", "MaxError", "SuggestedFirst"}
	rows := new(Command).Table()
	for _, settings := range []reflect.Type{reflect.TypeFor[tvpath.Settings](), reflect.TypeFor[tvpath.Ladder]()} {
		for field := range settings.Fields() {
			if field.IsExported() && rowOf(rows, field.Name).Name == rows[0].Name && !slices.Contains(notFlags, field.Name) {
				t.Errorf("an error about %s would name no flag", field.Name)
			}
		}
	}
}

func TestArgsWorkFromAnyFolder(t *testing.T) {
	c := parse(t, "-method lasso -noise poisson -gain 0.3333333333333333 -offset -1e2 -max-kinks 2000000 -threads 3 -page 0 -depth 32f -blur psf.npy")
	want := []string{
		"-depth", "32f", "-page", "0", "-method", "lasso", "-noise", "poisson", "-gain", "0.3333333333333333", "-offset", "-100",
		"-blur", Absolute("psf.npy"), "-max-kinks", "2000000",
	}
	if got := c.Args(Result); !slices.Equal(got, want) || !filepath.IsAbs(want[13]) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := parse(t, "-max-memory 1234567890 -rho 1").Args(Tiles); !slices.Equal(got, []string{"-max-memory", "1234567890"}) {
		t.Errorf("got %q", got)
	}
}

func TestChoicesDropWhatTheyRuleOut(t *testing.T) {
	for _, c := range []struct {
		from    string
		choices Choices
		want    string
	}{
		{"-noise poisson -gain 2 -offset 9 -read-noise 1 -depth 8", Choices{"noise": "gaussian"}, "-depth 8"},
		{"-sigma 0.1 -color opponent", Choices{"noise": "poisson", "hot-pixels": true}, "-noise poisson -hot-pixels"},
		{"-volume -z-weight 2 -tol 0.1", Choices{"method": "lasso", "volume": false}, "-method lasso -jump"},
		{"-method lasso -jump", Choices{"method": "lasso", "noise": "poisson"}, "-method lasso -noise poisson"},
		{"-blur gaussian:1", Choices{"refine": true}, "-refine cannot undo a blur: it filters the input itself"},
	} {
		chosen, err := parse(t, c.from).WithChoices(c.choices)
		got := strings.Join(chosen.Args(Result), " ")
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%s under %v: %s", c.from, c.choices, got)
		}
	}
}

// The stored records of testdata/format2 cannot have these flags, since they hold whole paths.
func TestDigestOfFilesIsThatOfTheReleases(t *testing.T) {
	t.Chdir(t.TempDir())
	sums := map[string]string{}
	for _, name := range []string{"in", "reference", "kernel", "mask"} {
		if err := os.WriteFile(name, []byte(name), 0o666); err != nil {
			t.Fatal(err)
		}
		sums[name] = fmt.Sprintf("%x\n", sha256.Sum256([]byte(name)))
	}
	got, err := parse(t, "-mask mask -hdu SCI -nodata 2000000 -in in -blur kernel -axes YX -reference reference -bayer none").Digest(t.Context())
	flags := []string{"-blur", Absolute("kernel"), "-axes", "YX", "-hdu", "SCI", "-bayer", "none", "-nodata", "2e+06", "-mask", Absolute("mask")}
	text := fmt.Sprintf("%q (0,0)-(0,0) \"\"\n", flags) + sums["reference"] + sums["kernel"] + sums["mask"] + sums["in"]
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(text))); err != nil || got != want {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}

func TestAdviceNamesOnlyTheProgramsOwnFlags(t *testing.T) {
	for _, program := range []Program{Denoise, View} {
		for _, cause := range []error{tvpath.ErrTooLarge, tvpath.ErrNegativeCount} {
			advice := strings.TrimPrefix(program.Explain(cause).Error(), cause.Error())
			flags := regexp.MustCompile(` -[a-z-]+`).FindAllString(advice, -1)
			if len(flags) == 0 {
				t.Errorf("%s gives no advice on %q", program, cause)
			}
			for _, flag := range flags {
				if !strings.Contains(program.Help(), "\n "+flag+" ") {
					t.Errorf("%s lacks%s, which it advises", program, flag)
				}
			}
		}
	}
}
