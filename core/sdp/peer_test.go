package sdp_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"testing"

	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/sys/python"
)

func TestAgainstCvxopt(t *testing.T) {
	interpreter, err := python.Find(t.Context(), "cvxopt")
	if err != nil {
		t.Skip(err)
	}
	type question struct {
		Program sdp.Program
		Rho     float64
	}
	var questions []question
	for seed := range uint64(3) {
		p, _ := plant(seed)
		whole := optimal(t, p, noEvents)
		for _, share := range []float64{0.1, 0.3, 0.6, 0.9, 1.5} {
			questions = append(questions, question{p, whole.MinRho * math.Pow(whole.Rho/whole.MinRho, share)})
		}
	}
	peer := exec.CommandContext(t.Context(), interpreter, "testdata/penalised.py")
	peer.Stdin, peer.Stderr = bytes.NewReader(must(json.Marshal(questions))), os.Stderr
	var answers []float64
	if err := json.Unmarshal(must(peer.Output()), &answers); err != nil || len(answers) != len(questions) {
		t.Fatalf("%d answers: %v", len(answers), err)
	}
	for i, q := range questions {
		r := optimal(t, q.Program, sdp.Settings{MaxRho: q.Rho, EventTolerance: math.Inf(1)})
		near(t, fmt.Sprint("the least value at ρ = ", q.Rho), penalised(q.Program, r.Point), answers[i], 1e-6)
	}
}
