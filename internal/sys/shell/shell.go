// Package shell writes command lines in which every argument stays text.
package shell

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Join makes a program and its arguments into a line for this system's
// shell: PowerShell on Windows, and any POSIX shell elsewhere.
func Join(args []string) string {
	quote := quotePOSIX
	if runtime.GOOS == "windows" {
		quote = quotePowerShell
	}
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = quote(arg)
	}
	return strings.Join(words, " ")
}

var (
	plainPOSIX      = regexp.MustCompile(`^[\w./:,+-][\w./:,+=@%-]*$`)
	plainPowerShell = regexp.MustCompile(`^(-[a-z-]+|[a-zA-Z][\w.\\/:-]*|\d+(\.\d+)?)$`)
	// PowerShell ends a quoted string at a curly quote too.
	powerShellQuote = regexp.MustCompile(`['‘’‚‛]`)
)

func quotePOSIX(word string) string {
	if plainPOSIX.MatchString(word) {
		return word
	}
	var quoted strings.Builder
	for word != "" {
		r, size := utf8.DecodeRuneInString(word)
		switch {
		case r == '\'':
			quoted.WriteString(`'\''`)
		case r == utf8.RuneError || unicode.IsControl(r) && r != '\n':
			// These bytes would not survive a page, the clipboard and a terminal.
			for _, b := range []byte(word[:size]) {
				fmt.Fprintf(&quoted, `'"$(printf '\%03o')"'`, b)
			}
		default:
			quoted.WriteRune(r)
		}
		word = word[size:]
	}
	return "'" + quoted.String() + "'"
}

func quotePowerShell(word string) string {
	if plainPowerShell.MatchString(word) {
		return word
	}
	return "'" + powerShellQuote.ReplaceAllString(word, "$0$0") + "'"
}
