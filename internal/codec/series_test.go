package codec

import (
	"fmt"
	"strings"
	"testing"
)

func TestChooseSeries(t *testing.T) {
	names := []string{"cells", "1", "twin", "twin", "9"}
	for wish, want := range map[string]string{
		"":      `0 [the first of 5 series is read; ReadOptions.Series chooses among 1 "cells", 2 "1", 3 "twin"`,
		"cells": "0 [] <nil>", "1": "0 [] <nil>", "4": "3 [] <nil>", "9": "4 [] <nil>",
		"twin": "several are called", "0": "no series", "6": "no series",
	} {
		if got := fmt.Sprintln(Limits{Series: wish}.ChooseSeries(names)); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", wish, got, want)
		}
	}
}
