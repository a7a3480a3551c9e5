package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
)

// flagSet is a flag.FlagSet whose help is in sections and whose errors are one line.
type flagSet struct {
	set  *flag.FlagSet
	help strings.Builder
	// refused is the error of the value that ended the parse.
	refused error
}

func newFlagSet(name, introduction string) *flagSet {
	f := &flagSet{set: flag.NewFlagSet(name, flag.ContinueOnError)}
	f.set.SetOutput(io.Discard)
	f.help.WriteString(introduction)
	return f
}

func (f *flagSet) section(title string) { fmt.Fprintf(&f.help, "\n%s:\n", title) }

// value defines a flag. Its synopsis is its name, a space, and a word for its value.
func (f *flagSet) value(synopsis string, set func(string) error, usage string) {
	name, _, _ := strings.Cut(synopsis, " ")
	f.describe(synopsis, usage)
	f.set.Func(name, usage, func(value string) error {
		err := errors.New("the value is empty")
		if value != "" {
			err = set(value)
		}
		if err != nil {
			f.refused = fmt.Errorf("-%s %q: %w", name, value, err)
		}
		return err
	})
}

func (f *flagSet) toggle(on *bool, name, usage string) {
	f.describe(name, usage)
	f.set.BoolVar(on, name, false, usage)
}

func (f *flagSet) describe(synopsis, usage string) {
	fmt.Fprintf(&f.help, "  -%-18s %s\n", synopsis, usage)
}

func (f *flagSet) printHelp(w io.Writer) { fmt.Fprint(w, f.help.String()) }

// parse sets the flags. Asked for help, it prints that and returns flag.ErrHelp.
func (f *flagSet) parse(args []string, help io.Writer) error {
	err := f.set.Parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		f.printHelp(help)
		return err
	case f.refused != nil:
		return usageError{f.refused}
	case err != nil:
		return usageError{fmt.Errorf("%w; %s -h lists the flags", err, f.set.Name())}
	case f.set.NArg() > 0:
		return usageError{fmt.Errorf("unexpected argument %q: files follow -in and -out, and a pattern needs quotes, as in -in '*.tif'", f.set.Arg(0))}
	}
	return nil
}

// into returns a setter that stores what parse makes of a flag's value.
func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(value string) (err error) {
		*target, err = parse(value)
		return err
	}
}

// given returns a setter that also records that the flag was there.
func given(was *bool, set func(string) error) func(string) error {
	return func(value string) error {
		*was = true
		return set(value)
	}
}
