// Package asmgen holds the avo programs that write the project's assembly, one
// to a folder; neon writes the arm64 form of what they wrote.
// It is a module of its own, so that users never download avo.
// Run "go generate ./..." here and commit the output.
package asmgen
