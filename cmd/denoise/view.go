package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"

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
	opener := []string{"xdg-open"}
	switch {
	case os.Getenv("BROWSER") != "":
		opener = []string{os.Getenv("BROWSER")}
	case runtime.GOOS == "darwin":
		opener = []string{"open"}
	case runtime.GOOS == "windows":
		opener = []string{"rundll32", "url.dll,FileProtocolHandler"}
	case os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "":
		return errors.New("there is no display")
	}
	cmd := exec.Command(opener[0], append(opener[1:], address)...)
	detach(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { _ = cmd.Wait() }() // the address is printed, whatever becomes of it
	return nil
}
