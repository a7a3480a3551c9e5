package main

import (
	"context"
	"fmt"
	"iter"
	"math"
	"os"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/sdpa"
	"example.com/exactpath/internal/sys/memlimit"
)

// coarseEvents is the bracket, as a share of ρ, above which the events' printed digits need a warning.
const coarseEvents = 1e-5

// solveSDPA follows the path of an SDPA file, up to rho unless that is 0. The
// points come apart from the result, which only core can fill with them. As with
// core.Solve, an error may come with a result, which is then to be reported first.
func solveSDPA(
	ctx context.Context, name string, rho float64, maxSteps int, maxMemory int64, progress func(float64, int),
) (*program, *core.Result, iter.Seq[core.Point], error) {
	read, err := readSDPA(name, maxMemory)
	if err != nil {
		return nil, nil, nil, err
	}
	path, err := sdp.Solve(ctx, read, &sdp.Settings{MaxRho: rho, MaxSteps: maxSteps, Progress: progress})
	if path == nil {
		return nil, nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	p := &program{
		name: name, source: name, variables: numbered("x%d", len(read.Linear)), constraints: eigenvalueNames(read),
	}
	if path.EventError > coarseEvents {
		p.warnings = append(p.warnings,
			fmt.Sprintf("some events are placed only to within %.3g%% of their rho", 100*path.EventError))
	}
	// At a given ρ it is the penalised objective that is unbounded, which the usual words would hide.
	if path.Status == core.Unbounded && rho > 0 {
		err = fmt.Errorf("%s: unbounded: the penalised objective has no minimum below rho = %.8g", name, path.MinRho)
		if math.IsInf(path.MinRho, 1) {
			err = fmt.Errorf("%s: unbounded: the penalised objective has no minimum at any rho", name)
		}
	}
	return p, &core.Result{
		Status: path.Status, Point: path.Point, Objective: path.Objective, Residual: path.Residual,
		Events: path.Events, Steps: path.Steps,
	}, path.Path(), err
}

func readSDPA(name string, maxMemory int64) (sdp.Program, error) {
	file, err := os.Open(name)
	if err != nil {
		return sdp.Program{}, err
	}
	defer file.Close()
	p, err := sdpa.Read(file)
	if err != nil {
		return p, fmt.Errorf("%s: %w", name, err)
	}
	if need := p.Bytes(); need > float64(maxMemory) {
		return p, fmt.Errorf("%s: the program needs about %.3g GB, but -max-memory is %s",
			name, need/1e9, memlimit.Format(maxMemory))
	}
	return p, nil
}

func eigenvalueNames(p sdp.Program) (names []string) {
	for i, b := range p.Blocks {
		part := "eigenvalue"
		if b.Diagonal {
			part = "row"
		}
		for j := range b.Order {
			names = append(names, fmt.Sprintf("block%d.%s%d", i+1, part, j+1))
		}
	}
	return names
}
