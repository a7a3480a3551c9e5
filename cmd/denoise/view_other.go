//go:build !unix

package main

import "os/exec"

// detach has nothing to do where a browser gets no signal from the terminal.
func detach(*exec.Cmd) {}
