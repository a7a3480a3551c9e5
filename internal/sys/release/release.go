// Package release tells the version of this module.
package release

import "runtime/debug"

// Version returns the module's, whether the program is one of its commands or imports it.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if module.Path == "example.com/exactpath" && module.Version != "" {
				return module.Version
			}
		}
	}
	return "(devel)"
}
