package option

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
)

// Program is denoise or one of its subcommands.
type Program string

// The programs.
const (
	Denoise Program = "denoise"
	View    Program = "denoise view"
	Merge   Program = "denoise merge"
)

// HelpIn returns the option's line in the help of a program, or "" if that lacks it.
func (r Row) HelpIn(p Program) string {
	if help := map[Program]string{Denoise: r.Help, View: r.View, Merge: r.Merge}[p]; help != same {
		return help
	}
	return r.Help
}

// Help lists the flags of a program, in sections.
func (p Program) Help() string {
	var help strings.Builder
	var section string
	for _, r := range new(Command).Table() {
		if r.HelpIn(p) == "" {
			continue
		}
		if r.Section != section {
			section = r.Section
			fmt.Fprintf(&help, "\n%s:\n", section)
		}
		fmt.Fprintf(&help, "  -%-18s %s\n", r.Name+" "+r.Arg, r.HelpIn(p))
	}
	return help.String()
}

// Parse reads the flags of a program. Its error is a [UsageError] of one line, or [flag.ErrHelp].
func (p Program) Parse(args []string) (c Command, err error) {
	set := flag.NewFlagSet(string(p), flag.ContinueOnError)
	set.SetOutput(io.Discard)
	var refused error // as the row words it
	for _, r := range c.Table() {
		define := set.Func
		if r.Arg == "" {
			define = set.BoolFunc
		}
		if r.HelpIn(p) != "" {
			define(r.Name, "", func(text string) error {
				refused = r.Set(text)
				return refused
			})
		}
	}
	switch err = set.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return c, err
	case refused != nil:
		err = refused
	case err != nil:
		err = fmt.Errorf("%w; %s -h lists the flags", err, p)
	case set.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q: files follow -in and -out, and a pattern needs quotes, as in -in '*.tif'", set.Arg(0))
	}
	return c, usage(err)
}
