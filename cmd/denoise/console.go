package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/denoise"
	"example.com/exactpath/internal/app/option"
	"example.com/exactpath/internal/app/report"
	"example.com/exactpath/internal/app/snapshot"
	"example.com/exactpath/internal/picture"
	"example.com/exactpath/tvpath"
)

// console is all that the command prints: results on the standard output, and
// progress and messages on the standard error.
type console struct {
	stdout, stderr *os.File
	results        io.Writer
	json, quiet    bool
	bar            terminal.Progress
	announced      []string // of the file under way
	// err is the first failure to print a result.
	err error
}

func newConsole(stdout, stderr *os.File) *console {
	return &console{stdout: stdout, stderr: stderr, results: stdout}
}

// attach applies a command's flags, and takes its progress. Where the image takes the standard output, results give way.
func (c *console) attach(command *option.Command) {
	c.json, c.quiet, command.Progress = command.JSON, command.Quiet, c.progress
	if command.Out == option.Pipe || isOpenAs(command.Out, c.stdout) {
		c.results = c.stderr
	}
	if !c.quiet {
		c.bar.Attach(c.stderr)
	}
}

// isOpenAs reports whether name, such as /dev/stdout, is the open file.
func isOpenAs(name string, file *os.File) bool {
	named, err := os.Stat(name)
	open, openErr := file.Stat()
	return err == nil && openErr == nil && os.SameFile(named, open)
}

func (c *console) progress(p denoise.Progress) {
	if p.Note == "" {
		c.bar.Show(oneLine(p.String()), p.Done, p.Total)
		return
	}
	c.note(p.Note)
	c.announced = append(c.announced, p.Note)
}

func (c *console) message(text string) {
	c.bar.Clear()
	fmt.Fprintln(c.stderr, "denoise:", oneLine(text))
}

func (c *console) note(text string) {
	if !c.quiet && !slices.Contains(c.announced, text) {
		c.message(text)
	}
}

func (c *console) result(line string) {
	c.bar.Clear()
	if _, err := fmt.Fprintln(c.results, line); err != nil && c.err == nil {
		c.err = err
	}
}

func (c *console) resultJSON(value any) {
	line, err := json.Marshal(value)
	if err != nil {
		c.err = err
		return
	}
	c.result(string(line))
}

// finish tells the outcome of a run on one file.
func (c *console) finish(r *denoise.Report, err error) error {
	if err != nil {
		return err
	}
	c.report(r)
	return c.err
}

func (c *console) report(r *denoise.Report) {
	for i := 0; !r.Skipped && i < len(r.Notes); i++ {
		c.note(subject(r) + ": " + r.Notes[i])
	}
	c.announced = nil
	for _, warning := range r.Warnings {
		c.message(subject(r) + ": warning: " + warning)
	}
	switch {
	case c.json:
		c.resultJSON(r)
	case !c.quiet:
		c.result(oneLine(summary(r)))
	}
}

// failure tells of one file of a batch.
func (c *console) failure(input string, err error) {
	text := err.Error()
	if !strings.HasPrefix(text, input+": ") {
		text = input + ": " + text
	}
	c.message(text)
	if c.json {
		c.resultJSON(map[string]string{"input": input, "status": "failed", "error": text})
	}
}

func subject(r *denoise.Report) string {
	if r.Input == option.Pipe {
		return "standard input"
	}
	return r.Input
}

// summary is a report in one line, such as
//
//	noisy.png: σ 0.0951, suggested ρ 0.0712 (with -units file, σ 24.25 and ρ 18.16) → clean.png
func summary(r *denoise.Report) string {
	facts := []string{"skipped, already finished"}
	if !r.Skipped {
		facts[0] = strength(r)
	}
	if r.ZWeight != nil && !r.Skipped {
		facts = append(facts, fmt.Sprintf("z-weight %g", *r.ZWeight))
	}
	if r.Pages > 1 && r.Output != "" {
		facts = append(facts, picture.Count(r.Pages, "page"))
	}
	if r.Stripes != nil {
		facts = slices.Concat(facts, removed(r.ColumnStripes, "column"), removed(r.RowStripes, "row"))
	}
	if r.HotPixels != nil {
		facts = append(facts, picture.Count(*r.HotPixels, "hot or dead pixel")+" filled")
	}
	if r.Kinks != nil {
		facts = append(facts, picture.Count(*r.Kinks, "kink"))
	}
	if r.Tiling != nil {
		facts = append(facts, fmt.Sprintf("%s right to %.2g", picture.Count(r.Tiles, "tile"), r.Bound))
	} else if r.Proof != nil {
		facts = append(facts, "right to half a level")
	}
	if r.PSNR != nil {
		facts = append(facts, fmt.Sprintf("PSNR %.2f dB", *r.PSNR))
	}
	if r.SSIM != nil && *r.SSIM <= 1 { // NaN for an image smaller than its window
		facts = append(facts, fmt.Sprintf("SSIM %.4f", *r.SSIM))
	}
	if r.Status != tvpath.Optimal {
		facts = append(facts, string(r.Status))
	}
	return subject(r) + ": " + strings.Join(facts, ", ") + destinations(r)
}

// removed tells what -stripes did in one direction.
func removed(lines *report.Lines, line string) (facts []string) {
	if lines != nil && lines.RMS > 0 {
		facts = append(facts, fmt.Sprintf("%s offsets of %.3g removed", line, lines.RMS))
	}
	if lines != nil && lines.Bad > 0 {
		facts = append(facts, picture.Count(lines.Bad, "bad "+line)+" mended")
	}
	return facts
}

func strength(r *denoise.Report) string {
	channels := r.StackChannels
	if len(channels) == 0 {
		channels = []report.Channel{r.Channel}
	}
	each := func(field func(report.Channel) report.Number) string {
		var values []string
		for _, channel := range channels {
			values = append(values, fmt.Sprintf("%.4g", field(channel)))
		}
		return strings.Join(values, " / ")
	}
	text := "σ " + each(func(c report.Channel) report.Number { return c.Sigma })
	if r.Gain != 0 {
		text += ", gain " + each(func(c report.Channel) report.Number { return c.Gain })
	}
	if r.Looks != 0 {
		text += ", " + each(func(c report.Channel) report.Number { return c.Looks }) + " looks"
	}
	rho := "ρ " + each(func(c report.Channel) report.Number { return c.Rho })
	switch {
	case r.SuggestedRho == nil:
		text += ", " + rho
	case *r.SuggestedRho == r.Rho:
		text += ", suggested " + rho
	default:
		text += fmt.Sprintf(", %s, suggested ρ %.4g", rho, *r.SuggestedRho)
	}
	if !slices.ContainsFunc(channels, func(c report.Channel) bool { return *c.FileSigma != c.Sigma || *c.FileRho != c.Rho }) {
		return text
	}
	text += " (with -units file, σ " + each(func(c report.Channel) report.Number { return *c.FileSigma })
	if r.StoredRho != nil { // ρ has a unit
		text += " and ρ " + each(func(c report.Channel) report.Number { return *c.FileRho })
	}
	if r.Unit != "" && !slices.ContainsFunc(channels, func(c report.Channel) bool { return c.Unit != r.Unit }) {
		text += " " + r.Unit
	}
	return text + ")"
}

func destinations(r *denoise.Report) string {
	var places []string
	if r.Output != "" && r.Output != option.Pipe {
		places = append(places, r.Output)
	}
	if r.Snapshots != "" {
		places = append(places, fmt.Sprintf("%s; open %s", picture.Count(r.Frames, "frame"), filepath.Join(r.Snapshots, snapshot.PageFile)))
	}
	if len(places) == 0 {
		return ""
	}
	return " → " + strings.Join(places, " and ")
}

// oneLine escapes control characters, so that no file's name or content can
// break a line or steer the terminal.
func oneLine(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	return line.String()
}
