package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"example.com/exactpath/core"
	"example.com/exactpath/core/sdp"
	"example.com/exactpath/internal/codec/sdpa"
	"example.com/exactpath/internal/sys/memlimit"
)

// coarseEvents is the bracket, as a share of ρ, above which the events' printed digits need a warning.
const coarseEvents = 1e-5

func isSDPA(name string) bool { return strings.EqualFold(filepath.Ext(name), ".dat-s") }

func readSDPA(r io.Reader, o options) (*program, error) {
	read, err := sdpa.Read(r)
	if err != nil {
		return nil, err
	}
	if need := read.Bytes(); need > float64(o.maxMemory) {
		return nil, fmt.Errorf("the program needs about %.3g GB, but -max-memory is %s", need/1e9, memlimit.Format(o.maxMemory))
	}
	return &program{
		semidefinite: &read.Program, warnings: read.Warnings,
		variables: numbered("x%d", len(read.Linear)), constraints: eigenvalueNames(read.Program),
	}, nil
}

// solveSemidefinite follows the path up to rho, if that is set.
func (p *program) solveSemidefinite(ctx context.Context, s core.Settings, rho *float64) (*outcome, error) {
	path, err := sdp.Solve(ctx, *p.semidefinite, &sdp.Settings{MaxRho: *cmp.Or(rho, new(0.0)), MaxSteps: s.MaxSteps, Progress: s.Progress})
	if path == nil {
		return nil, err
	}
	found := &outcome{points: path.Path(), leastRho: path.MinRho, Result: &core.Result{
		Status: path.Status, Point: path.Point, Objective: path.Objective, Residual: path.Residual,
		Events: path.Events, Steps: path.Steps,
	}}
	if path.EventError > coarseEvents {
		found.warnings = []string{fmt.Sprintf("some events are placed only to within %.3g%% of their rho", 100*path.EventError)}
	}
	return found, err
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
