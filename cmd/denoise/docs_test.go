package main

import (
	"flag"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/tvpath"
)

func TestManualHasEveryFlagAndField(t *testing.T) {
	manual, err := os.ReadFile("../../docs/denoise.md")
	if err != nil {
		t.Fatal(err)
	}
	check := func(name string) {
		if !regexp.MustCompile("(?m)^\\| [^|]*`" + name + "[ `]").Match(manual) {
			t.Errorf("no table has a row for %s", name)
		}
	}
	new(commandLine).flags().set.VisitAll(func(f *flag.Flag) { check("-" + f.Name) })
	for _, field := range reflect.VisibleFields(reflect.TypeFor[job.Report]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
			check(name)
		}
	}
}

func TestEverySettingHasItsFlag(t *testing.T) {
	notFlags := []string{"Suggestion", "Progress", "Kink", "EstimateOffset", "EstimateReadNoise", "ZStep", "Overwrite", "NoRisk", "SuggestedFirst"}
	for _, settings := range []reflect.Type{reflect.TypeFor[tvpath.Settings](), reflect.TypeFor[tvpath.Ladder]()} {
		for field := range settings.Fields() {
			if field.IsExported() && flagOf[field.Name] == "" && !slices.Contains(notFlags, field.Name) {
				t.Errorf("an error about %s would name no flag", field.Name)
			}
		}
	}
}
