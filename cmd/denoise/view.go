package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/internal/app/live"
	"example.com/exactpath/internal/app/option"
)

const viewExamples = `Examples:
  denoise view -in noisy.png
  denoise view -in scans/ -out cleaned/ -noise poisson
  denoise view -in big.tif -no-browser -port 8765      behind ssh -L 8765:127.0.0.1:8765

view opens a page on which you choose ρ by eye, and save the result. It prints
the page's address, serves only this machine, and runs until Ctrl-C.
`

// view is the subcommand that serves the live page.
func view(ctx context.Context, c option.Command, out *console) error {
	if err := c.CheckView(); err != nil {
		return err
	}
	config := live.Config{Command: c, Flags: c.Args(option.Tiles), Saved: out.report}
	limitResources(&config.Options)
	session, err := live.Open(ctx, config)
	if err != nil {
		return err
	}
	defer session.Close()
	server, err := live.Listen(c.Port)
	if err != nil {
		return err
	}
	if out.result(server.Address()); out.err != nil {
		return out.err
	}
	if terminal.Is(out.stderr) {
		out.message("serving that address until Ctrl-C")
	}
	if !c.NoBrowser {
		if err := browse(server.Address()); err != nil {
			out.message("no browser could be started, so open that address yourself: " + err.Error())
		}
	}
	return session.Serve(ctx, server)
}

// browse starts the user's browser on an address, and does not wait for it.
func browse(address string) error {
	switch browsers := filepath.SplitList(os.Getenv("BROWSER")); {
	case len(browsers) > 0:
		return startFirst(browsers, address)
	case runtime.GOOS == "darwin":
		return start("open", address)
	case runtime.GOOS == "windows":
		return start("rundll32", "url.dll,FileProtocolHandler", address)
	case os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "":
		return errors.New("there is no display")
	}
	return start("xdg-open", address)
}

// startFirst tries the entries of $BROWSER in turn. Each is a program, or a command in which %s may stand for the address.
func startFirst(browsers []string, address string) (err error) {
	for _, browser := range browsers {
		words := []string{browser}
		if _, err := exec.LookPath(browser); err != nil && strings.TrimSpace(browser) != "" {
			words = shellWord.FindAllString(browser, -1)
		}
		if !strings.Contains(browser, "%s") {
			words = append(words, "%s")
		}
		for i, word := range words {
			words[i] = strings.ReplaceAll(strings.Trim(word, `"'`), "%s", address)
		}
		if err = start(words...); err == nil {
			break
		}
	}
	return err
}

var shellWord = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)

func start(words ...string) error {
	cmd := exec.Command(words[0], words[1:]...)
	detach(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // the address is printed, whatever becomes of it
	return nil
}
