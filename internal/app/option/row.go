package option

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strconv"
)

// Row is one option.
type Row struct {
	Section, Name string
	// Arg is a word for the value, in the help. An option without one is on or off.
	Arg string
	// Help, View and Merge describe it in the help of denoise and of those subcommands.
	// Where one is empty, that command lacks the flag.
	Help, View, Merge string
	Effect            Effect
	// Default is the value that stands for none, where the output's record and the live page's menu name one.
	Default string
	// Label gives an option that is on or off a box on the live page. Word is its value in the record, in place of "true".
	Label, Word string
	// Reads says what the file is that the value names, unless inline finds that it names none.
	Reads  string
	inline func(string) bool
	// Setting is the field of tvpath by which it is refused, if that has another name.
	Setting string

	value
}

// The sections of the help.
const (
	files     = "Files"
	page      = "The page"
	meaning   = "What the file holds (default: as it says itself)"
	strength  = "Strength"
	solver    = "Model"
	resources = "Resources"
	reports   = "Reports"
)

// same stands for a row's Help.
const same = "="

// Effect says what an option changes.
type Effect uint8

// The effects.
const (
	// Pixels marks an option on which the shards of one image must agree.
	Pixels Effect = 1 << iota
	// Level marks one that reaches a shard's pixels only through ρ, the weight between slices, the zero
	// of counts or the noise level. Shards must agree on those, whether they were given or found.
	Level
	// Tiles marks one that decides whether a result is solved in tiles, and in which.
	Tiles
	// Result is that of all options that a page's command, a shard, a record and the resume digest hold.
	Result = Pixels | Level
)

// value is a field of a [Command], and how it is read from text.
type value struct {
	field reflect.Value
	parse func(string) (any, error)
}

func bind[T any](field *T, parse func(string) (T, error)) value {
	return value{reflect.ValueOf(field).Elem(), func(text string) (any, error) { return parse(text) }}
}

func toggle(field *bool) value { return bind(field, strconv.ParseBool) }

// Set gives the option a value as the flag takes it. The error names both.
func (r Row) Set(text string) error {
	parsed, err := r.parse(text)
	if text == "" {
		err = errors.New("the value is empty")
	}
	if err != nil {
		return fmt.Errorf("-%s %q: %w", r.Name, text, err)
	}
	r.field.Set(reflect.ValueOf(parsed))
	return nil
}

// Text returns the value as the flag takes it, or "" if the option is not set.
func (r Row) Text() string {
	if r.field.IsZero() {
		return ""
	}
	return format(reflect.Indirect(r.field).Interface())
}

// File returns the name of the file that the option makes a job read, or "".
func (r Row) File() string {
	if r.Reads == "" || r.inline != nil && r.inline(r.Text()) {
		return ""
	}
	return r.Text()
}

// Portable returns the value so that it holds from any folder, or the default.
func (r Row) Portable() string {
	if name := r.File(); name != "" {
		return Absolute(name)
	}
	return cmp.Or(r.Text(), r.Default)
}

// Absolute returns a name of the same file that holds from any folder.
func Absolute(path string) string {
	whole, _ := filepath.Abs(path)
	return cmp.Or(whole, path)
}
