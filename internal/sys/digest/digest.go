// Package digest identifies files by their content.
package digest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"

	"example.com/exactpath/internal/codec"
)

// File returns the SHA-256 of a regular file, in hexadecimal.
func File(ctx context.Context, name string) (string, error) {
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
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
