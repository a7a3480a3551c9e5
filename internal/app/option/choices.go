package option

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/exactpath/tvpath"
)

// Choices holds, by name, the options that the pages name and that the live page can change:
// a string for each menu, and a bool for each box.
type Choices = map[string]any

func (r Row) isChoice() bool { return r.Default != "" || r.Label != "" }

// Choices returns c's.
func (c Command) Choices() Choices {
	choices := Choices{}
	for _, r := range c.Table() {
		if r.Label != "" {
			choices[r.Name] = r.field.Bool()
		} else if r.isChoice() {
			choices[r.Name] = r.Portable()
		}
	}
	return choices
}

// WithChoices returns c under other choices, without the options that those rule out.
// The lasso jumps where it can, since nobody waits at a slider for its kinks.
func (c Command) WithChoices(choices Choices) (Command, error) {
	rows := c.Table()
	for _, r := range rows {
		if !r.isChoice() {
			continue
		}
		if r.field.SetZero(); choices[r.Name] != nil && choices[r.Name] != r.Default {
			if err := r.Set(fmt.Sprint(choices[r.Name])); err != nil {
				return c, err
			}
		}
	}
	for c.Jump = true; ; {
		err := c.Check()
		refused, ok := errors.AsType[*tvpath.SettingError](err)
		if !ok {
			return c, err
		}
		r := rowOf(rows, refused.Setting)
		if r.isChoice() || r.Text() == "" {
			return c, err
		}
		r.field.SetZero()
	}
}

// rowOf returns the one behind a field of tvpath's settings. A test sees to it that each has one.
func rowOf(rows []Row, setting string) Row {
	return rows[max(0, slices.IndexFunc(rows, func(r Row) bool {
		return r.Setting == setting || strings.EqualFold(strings.ReplaceAll(r.Name, "-", ""), setting)
	}))]
}
