package bench

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/exactpath/internal/sys/memlimit"
	"example.com/exactpath/tvpath"
)

const usage = `Usage: denoise bench [flags]

  denoise bench -sizes 64,256,1024,4096
  denoise bench -sizes 112x91 -method lasso -json
  denoise bench -method tv -peer skimage -plot growth.svg
  denoise bench -method tv -peer './solver {in} {out} {rho}'

Solves a noisy photograph at each size, and reports time, peak memory and growth.

A peer is a shell command that reads the float64 array {in}, minimises
½‖w − u‖² + {rho}·‖Du‖₁ and writes {out}; both are .npy files. A command with none
of the three gets them as its last arguments. If its last line of output is
{"seconds": S}, that is its time; otherwise its whole process is timed.

Flags:
`

type options struct {
	sizes       []size
	methods     []tvpath.Method
	peers       []string
	rho, sigma  float64
	repeat      int
	threads     int
	maxMemory   int64
	maxTime     time.Duration
	plot        string
	json, quiet bool
}

type size struct {
	Rows int `json:"rows"`
	Cols int `json:"cols"`
}

func (s size) label() string { return fmt.Sprintf("%dx%d", s.Rows, s.Cols) }

func (s size) pixels() float64 { return float64(s.Rows) * float64(s.Cols) }

// parseOptions returns [flag.ErrHelp] after it has written the help that was asked for.
func parseOptions(args []string, help io.Writer) (*options, error) {
	o := &options{
		sizes:     []size{{32, 32}, {64, 64}, {256, 256}, {1024, 1024}},
		methods:   []tvpath.Method{tvpath.TV, tvpath.Lasso},
		maxMemory: memlimit.Default(),
	}
	flags := o.flags()
	if err := flags.Parse(args); err != nil {
		if errors.Is(err, flag.ErrHelp) {
			fmt.Fprint(help, usage)
			flags.SetOutput(help)
			flags.PrintDefaults()
		}
		return nil, err
	}
	switch {
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case !(o.rho >= 0) || math.IsInf(o.rho, 0):
		return nil, errors.New("-rho must be finite and not negative")
	case !(o.sigma > 0) || math.IsInf(o.sigma, 0):
		return nil, errors.New("-sigma must be finite and positive")
	case o.repeat < 1:
		return nil, errors.New("-repeat must be at least 1")
	case o.threads < 0:
		return nil, errors.New("-threads must not be negative")
	case o.maxTime <= 0:
		return nil, errors.New("-max-time must be positive")
	case o.plot != "" && plotWriter(o.plot) == nil:
		return nil, fmt.Errorf("-plot %s must end in .png or .svg", o.plot)
	}
	return o, nil
}

func (o *options) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("denoise bench", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("sizes", "a `list` of sides, or of ROWSxCOLUMNS (default 32,64,256,1024)", func(text string) (err error) {
		o.sizes, err = parseList(text, parseSize)
		return err
	})
	flags.Func("method", "a `list` of methods (default tv,lasso)", func(text string) (err error) {
		o.methods, err = parseList(text, parseMethod)
		return err
	})
	flags.Func("peer", "also time this `command`, or \""+skimagePeer+"\" for scikit-image; may be repeated", func(text string) error {
		if strings.TrimSpace(text) == "" {
			return errors.New("the command is empty")
		}
		if !slices.Contains(o.peers, text) {
			o.peers = append(o.peers, text)
		}
		return nil
	})
	flags.Func("max-memory", "skip what would take more than this `size`, such as 2G (default 3/4 of the machine's)", func(text string) (err error) {
		o.maxMemory, err = memlimit.Parse(text)
		return err
	})
	flags.DurationVar(&o.maxTime, "max-time", time.Minute, "skip a lasso path that is forecast to take longer")
	flags.Float64Var(&o.rho, "rho", 0.07, "the strength to solve at")
	flags.Float64Var(&o.sigma, "sigma", 0.1, "the noise to add")
	flags.IntVar(&o.repeat, "repeat", 3, "keep the fastest of this many runs; none is repeated after 10 s")
	flags.IntVar(&o.threads, "threads", 0, "the cores for our methods (default all)")
	flags.StringVar(&o.plot, "plot", "", "draw time and memory against size in this .png or .svg `file`")
	flags.BoolVar(&o.json, "json", false, "print JSON in place of the table")
	flags.BoolVar(&o.quiet, "quiet", false, "print no progress")
	return flags
}

// parseList parses items between commas, and drops those that are repeated.
func parseList[T comparable](text string, parse func(string) (T, error)) ([]T, error) {
	var list []T
	for field := range strings.SplitSeq(text, ",") {
		item, err := parse(strings.ToLower(strings.TrimSpace(field)))
		if err != nil {
			return nil, err
		}
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list, nil
}

func parseSize(text string) (size, error) {
	const longest = 1 << 24
	rowsText, colsText, oblong := strings.Cut(strings.ReplaceAll(text, "×", "x"), "x")
	if !oblong {
		colsText = rowsText
	}
	rows, rowsErr := strconv.Atoi(rowsText)
	cols, colsErr := strconv.Atoi(colsText)
	if rowsErr != nil || colsErr != nil || min(rows, cols) < 1 || max(rows, cols) > longest {
		return size{}, fmt.Errorf("%q is not a size such as 256 or 112x91, with sides from 1 to %d", text, longest)
	}
	return size{rows, cols}, nil
}

func parseMethod(text string) (tvpath.Method, error) {
	if method := tvpath.Method(text); method == tvpath.TV || method == tvpath.Lasso {
		return method, nil
	}
	return "", fmt.Errorf("%q is neither tv nor lasso", text)
}
