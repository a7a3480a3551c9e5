package bench

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/exactpath/internal/sys/python"
	"example.com/exactpath/internal/sys/shell"
	"example.com/exactpath/tvpath"
)

// skimagePeer is the -peer that stands for the adapter below.
const skimagePeer = "skimage"

//go:embed peers/skimage_bregman.py
var skimageAdapter []byte

// peer is an outside solver.
type peer struct{ name, command string }

// preparePeers resolves the -peer flags, and unpacks the adapter into dir if it is named.
func preparePeers(ctx context.Context, commands []string, dir string) ([]peer, error) {
	var peers []peer
	for _, command := range commands {
		p := peer{command, command}
		if command == skimagePeer || command == "scikit-image" {
			interpreter, err := python.Find(ctx, "numpy", "skimage")
			if err != nil {
				return nil, fmt.Errorf("-peer %s: %w", command, err)
			}
			script := filepath.Join(dir, "skimage_bregman.py")
			if err := os.WriteFile(script, skimageAdapter, 0o600); err != nil {
				return nil, err
			}
			p.command = shell.Join([]string{interpreter, script})
		}
		peers = append(peers, p)
	}
	return peers, nil
}

// line returns the peer's command for these files and this ρ.
func (p peer) line(in, out string, rho float64) string {
	quote := func(path string) string { return shell.Join([]string{path}) }
	replacer := strings.NewReplacer("{in}", quote(in), "{out}", quote(out), "{rho}", strconv.FormatFloat(rho, 'g', -1, 64))
	if line := replacer.Replace(p.command); line != p.command {
		return line
	}
	return replacer.Replace(p.command + " {in} {out} {rho}")
}

func (t *trial) runPeer(ctx context.Context, p peer, r *row) error {
	r.Peer = true
	if t.exact == nil {
		return skipf("there is no exact result to compare with")
	}
	out := t.output("peer")
	line := p.line(t.input(), out, t.rho)
	_, err := t.fastest(ctx, r, out, func() *exec.Cmd {
		if runtime.GOOS == "windows" {
			return exec.CommandContext(ctx, "powershell", "-NoProfile", "-Command", "& "+line)
		}
		return exec.CommandContext(ctx, "sh", "-c", line)
	})
	if err == nil {
		r.peerFigures, err = t.compare(ctx, out)
	}
	if err != nil {
		r.timing = timing{} // a wrong answer has no time
		return err
	}
	r.Status, r.TimesTV = finished, r.Seconds/t.exact.Seconds
	return nil
}

// compare measures a peer's result against the exact one.
func (t *trial) compare(ctx context.Context, out string) (peerFigures, error) {
	if _, err := os.Stat(out); err != nil {
		return peerFigures{}, errors.New("it wrote nothing to {out}")
	}
	theirs, err := readArray(ctx, out)
	if err != nil {
		return peerFigures{}, err
	}
	if got := (size{theirs.Rows, theirs.Cols}); got != t.size {
		return peerFigures{}, fmt.Errorf("its result is %s", got.label())
	}
	exact, err := readArray(ctx, t.output(string(tvpath.TV)))
	if err != nil {
		return peerFigures{}, err
	}
	rms := floats.Distance(theirs.Pix, exact.Pix, 2) / math.Sqrt(t.size.pixels())
	if !(rms <= math.MaxFloat64) {
		return peerFigures{}, errors.New("its result is not finite")
	}
	return peerFigures{MaxError: new(floats.Distance(theirs.Pix, exact.Pix, math.Inf(1))), RMSError: &rms}, nil
}
