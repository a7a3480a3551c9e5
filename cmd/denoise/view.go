package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"

	"example.com/exactpath/cmd/internal/terminal"
	"example.com/exactpath/imgio"
	"example.com/exactpath/internal/app/batch"
	"example.com/exactpath/internal/app/job"
	"example.com/exactpath/internal/app/live"
	"example.com/exactpath/internal/sys/loopback"
	"example.com/exactpath/internal/sys/memlimit"
)

const viewExamples = `Examples:
  denoise view -in noisy.png
  denoise view -in scans/ -out cleaned/ -noise poisson
  denoise view -in big.tif -no-browser -port 8765      behind ssh -L 8765:127.0.0.1:8765

view opens a page on which you choose ρ by eye, and save the result. It prints
the page's address, serves only this machine, and runs until Ctrl-C.
`

// viewLine holds the values of view's flags.
type viewLine struct {
	commandLine
	port      int
	noBrowser bool
}

func (c *viewLine) flags() *flagSet {
	j := &c.job
	f := newFlagSet("denoise view", viewExamples)
	f.section("Files")
	f.value("in FILE", into(&j.In, text), "an image, a folder, or a quoted pattern")
	f.value("out FOLDER", into(&j.Out, text), "where the page saves (default: beside the input)")
	f.value("depth TYPE", into(&j.Depth, imgio.ParseDepth), "8, 16, 32f or 64f, to save (default: the input's)")
	f.value("crop X,Y,W,H", into(&j.Crop, rectangle), "view and save a part only, in pixels from the top left")
	f.section("The page")
	f.value("port N", into(&c.port, between(0, 65535)), "the port on 127.0.0.1 (default: any that is free)")
	f.toggle(&c.noBrowser, "no-browser", "only print the address")
	c.meaningFlags(f)
	f.section("Strength")
	f.value("rho R", c.setRho, "the strength to start at (default: suggested)")
	f.value("sigma S", into(&j.Settings.Sigma, positive), "the noise level (default: estimated)")
	c.modelFlags(f)
	f.section("Resources")
	c.machineFlags(f)
	return f
}

func (c *viewLine) validate() error {
	j := c.job
	switch {
	case j.In == "":
		return errors.New("-in is missing: name an image, a folder or a pattern")
	case j.In == job.Pipe || j.Out == job.Pipe:
		return errors.New("view needs files, not pipes")
	case imgio.HasImageExtension(j.Out) && !batch.IsFolder(j.Out):
		return fmt.Errorf("-out %s must be a folder: the file is named on the page", j.Out)
	}
	return j.Options.Validate()
}

// resourcesGiven returns the flags that decide whether a result is solved in tiles, and in which.
func (c *viewLine) resourcesGiven() (flags []string) {
	if bytes := c.job.Settings.MaxMemory; bytes > 0 {
		size := memlimit.Format(bytes)
		if read, _ := memlimit.Parse(size); read != bytes {
			size = strconv.FormatInt(bytes, 10)
		}
		flags = append(flags, "-max-memory", size)
	}
	if threads := c.job.Settings.Threads; threads > 0 {
		flags = append(flags, "-threads", strconv.Itoa(threads))
	}
	return flags
}

// view is the subcommand that serves the live page.
func view(ctx context.Context, args []string, out *console) error {
	var c viewLine
	if err := c.flags().parse(args, out.stdout); err != nil {
		return err
	}
	if err := c.validate(); err != nil {
		return usageError{inFlags(err)}
	}
	config := live.Config{Job: c.job, Flags: c.resourcesGiven(), Explain: inFlags, Saved: out.report}
	config.Job.Version = terminal.Release()
	limitResources(&config.Job.Settings)
	if err := config.Job.LoadKernel(ctx); err != nil {
		return err
	}
	session, err := live.Open(ctx, config)
	if err != nil {
		return err
	}
	defer session.Close()
	server, err := loopback.Listen(c.port)
	if err != nil {
		return err
	}
	if out.result(server.Address()); out.err != nil {
		return out.err
	}
	if terminal.Is(out.stderr) {
		out.message("serving that address until Ctrl-C")
	}
	if !c.noBrowser {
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
