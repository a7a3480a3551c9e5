// Package bench is the command "denoise bench": it measures the solvers on
// images of growing size, beside outside solvers run in the same way.
//
// Every solve runs in a process of its own, which reads the image from a file
// and times itself. Its peak memory is therefore its own, and start-up is
// counted against nobody.
//
// The package's test files hold the project's other benchmarks.
package bench
