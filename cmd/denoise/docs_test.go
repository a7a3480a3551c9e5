package main

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"example.com/exactpath/denoise"
	"example.com/exactpath/internal/app/option"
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
	for _, row := range new(option.Command).Table() {
		if row.Help != "" {
			check("-" + row.Name)
		}
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[denoise.Report]()) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" {
			check(name)
		}
	}
}
