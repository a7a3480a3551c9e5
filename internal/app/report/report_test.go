package report

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// The command's scripts test whole reports. These tests cover what they cannot reach.

func TestReportSurvivesNumbersThatJSONLacks(t *testing.T) {
	data, err := json.Marshal(Report{
		Channel: Channel{Rho: 0.1, Sigma: Number(math.NaN())}, Objective: Number(math.Inf(-1)), Tiling: &Tiling{}, Proof: &Proof{Bound: Number(math.Inf(1))},
	})
	if err != nil || strings.Count(string(data), "null") != 3 {
		t.Fatalf("%s, %v", data, err)
	}
	var back Report
	if err := json.Unmarshal(data, &back); err != nil || back.Rho != 0.1 || !math.IsNaN(float64(back.Sigma)) {
		t.Errorf("read back as %+v, %v", back, err)
	}
}

func TestTallyKeepsChannelsApartAndTheFirstEarlyStop(t *testing.T) {
	sum := Tally{channels: map[int]channelFit{}}
	for i, status := range []tvpath.Status{tvpath.Optimal, tvpath.KinkLimit, tvpath.Stalled, tvpath.Optimal} {
		fit := tvpath.Fit{Rho: float64(1 + i%2), DF: 10, Status: status, NoiseLevel: tvpath.NoiseLevel{Sigma: float64(i)}}
		fit.Gap, fit.RelativeGap = 1e-6*float64(i), 1e-6*float64(i)
		sum.Add(&picture.Page{File: new(picture.File), Channel: new(picture.Channel), Stored: imgio.Page{Sample: imgio.Float32, StackChannel: i % 2}}, fit)
	}
	sum.AddScore(10, 0.5)
	sum.AddScore(math.Inf(1), 1)
	var got Report
	sum.fill(&got)
	want := []Channel{{Rho: 1, StoredRho: new(Number(1))}, {Rho: 2, StoredRho: new(Number(2)), Sigma: 1, StoredSigma: 1}}
	for i, c := range want {
		want[i].FileRho, want[i].FileSigma, want[i].RhoScale = &c.Rho, &c.Sigma, 1
	}
	if !reflect.DeepEqual(got.StackChannels, want) {
		t.Errorf("channels %+v, want %+v", got.StackChannels, want)
	}
	// A perfect second page halves the squared error.
	if got.Status != tvpath.KinkLimit || got.DF != 40 || got.Gap != 3e-6 || math.Abs(float64(*got.PSNR)-13.0103) > 1e-4 || *got.SSIM != 0.75 {
		t.Errorf("status %s, gap %v, df %v, PSNR %v, SSIM %v", got.Status, got.Gap, got.DF, *got.PSNR, *got.SSIM)
	}
}
