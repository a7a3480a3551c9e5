// Package python finds the interpreter for the benchmarks' peers and the tests' other readers.
package python

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

// Find returns the first interpreter that can import all the modules. It tries
// $EXACTPATH_PYTHON alone if that is set, and otherwise python3 on the path,
// the system's own, and python.
func Find(ctx context.Context, modules ...string) (string, error) {
	candidates := []string{"python3", "/usr/bin/python3", "python"}
	if chosen := os.Getenv("EXACTPATH_PYTHON"); chosen != "" {
		candidates = []string{chosen}
	}
	const probe = "import sys, importlib.util as u; sys.exit(not all(map(u.find_spec, sys.argv[1:])))"
	for _, name := range candidates {
		if exec.CommandContext(ctx, name, append([]string{"-c", probe}, modules...)...).Run() == nil {
			return name, nil
		}
	}
	return "", fmt.Errorf("no Python with %s found (tried %s; EXACTPATH_PYTHON names another)",
		strings.Join(modules, ", "), strings.Join(candidates, ", "))
}
