package option

import (
	"errors"
	"strings"

	"example.com/exactpath/tvpath"
)

// InFlags restates a message of imgio, which speaks of its own fields and methods.
var InFlags = strings.NewReplacer(
	"ReadOptions.MaxMemory", "-max-memory", "ReadOptions.HDUs", "-hdu", "ReadOptions.Series", "-series",
	"Page.WithSample(Uint8)", "-depth 8", "Page.WithSample(Uint16)", "-depth 16", "Page.WithSample(Float32)", "-depth 32f",
).Replace

// explained is an error in the user's terms.
type explained struct {
	text  string
	cause error
}

func (e *explained) Error() string { return e.text }
func (e *explained) Unwrap() error { return e.cause }

// Explain restates a library's error by the names of flags, and adds those of the program that would help.
func (p Program) Explain(err error) error {
	if _, done := errors.AsType[*explained](err); done || err == nil {
		return err
	}
	text := InFlags(err.Error())
	switch refused, ok := errors.AsType[*tvpath.SettingError](err); {
	case ok && refused.Setting != "Suggestion":
		text = strings.Replace(text, refused.Error(), "-"+rowOf(new(Command).Table(), refused.Setting).Name+" "+refused.Reason, 1)
	case errors.Is(err, tvpath.ErrNegativeCount):
		text += "; give the stored value of zero photons with -offset"
	case errors.Is(err, tvpath.ErrTooLarge) && p == View:
		text += "; use -method tv, or take a -crop"
	case errors.Is(err, tvpath.ErrTooLarge):
		text += "; use -method tv, take a -crop, or stop early with -max-kinks"
	}
	return &explained{text, err}
}
