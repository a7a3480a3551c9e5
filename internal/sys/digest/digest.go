// Package digest identifies files by their content.
package digest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/exactpath/internal/codec"
	"example.com/exactpath/internal/sys/atomicfile"
)

// File returns the SHA-256 of a regular file, or of the names and files under a folder, in hexadecimal.
func File(ctx context.Context, name string) (string, error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return tree(ctx, name)
	} else if err == nil && !atomicfile.IsOrdinary(info.Mode()) {
		return "", fmt.Errorf("%s is not a regular file", name) // reading a pipe would empty it
	}
	file, err := os.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, codec.Cancelable(ctx, file))
	return hex.EncodeToString(hash.Sum(nil)), err
}

func tree(ctx context.Context, folder string) (string, error) {
	hash := sha256.New()
	err := fs.WalkDir(os.DirFS(folder), ".", func(path string, _ fs.DirEntry, err error) error {
		name := filepath.Join(folder, filepath.FromSlash(path))
		if info, absent := os.Stat(name); err != nil || absent != nil || !atomicfile.IsOrdinary(info.Mode()) {
			return err
		}
		content, err := File(ctx, name)
		fmt.Fprintf(hash, "%q %s\n", path, content)
		return err
	})
	return hex.EncodeToString(hash.Sum(nil)), err
}
