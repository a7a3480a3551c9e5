// Package bench measures the solvers on images of growing size, beside outside
// solvers run in the same way. Its test files hold the project's benchmarks.
package bench
