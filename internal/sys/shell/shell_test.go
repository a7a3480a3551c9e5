package shell

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestShellReadsBackEveryWord(t *testing.T) {
	sh, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("no sh to run the line")
	}
	words := []string{
		"", "plain.png", "two words", "it's", `"q"`, "$(echo no)", "`echo no`", "$HOME", "~", "*", "{a,b}", "=ls", "!!",
		"line\n", "\nline", `back\n`, "ρ é 写", "latin-\xe9\xff", "\uFFFD", "\x1b[0m\r\t", "\u0085", "#", "-rho", "1e-07",
	}
	for c := 1; c < 128; c++ {
		words = append(words, string(rune(c)), "a"+string(rune(c))+"b")
	}
	line := Join(append([]string{"printf", `%s\0`}, words...))
	if !utf8.ValidString(line) || strings.ContainsAny(line, "\r\t\x1b") {
		t.Errorf("the line would not survive a clipboard: %q", line)
	}
	out, err := exec.Command(sh, "-c", line).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestPowerShellQuoting(t *testing.T) {
	for word, want := range map[string]string{
		"-rho": "-rho", "0.07": "0.07", `C:\scans\a.png`: `C:\scans\a.png`,
		"": "''", "a,b": "'a,b'", "$(x)": "'$(x)'", "it's ’": "'it''s ’’'", "-a.png": "'-a.png'",
	} {
		if got := quotePowerShell(word); got != want {
			t.Errorf("%q gives %s, want %s", word, got, want)
		}
	}
}
