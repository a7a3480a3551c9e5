// Package digest identifies files by their content.
package digest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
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
	_, err = Copy(ctx, hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// Copy is io.Copy, but stops when ctx is done.
func Copy(ctx context.Context, dst io.Writer, src io.Reader) (total int64, err error) {
	for err == nil {
		var n int64
		n, err = io.CopyN(dst, src, 4<<20)
		total, err = total+n, cmp.Or(ctx.Err(), err)
	}
	if errors.Is(err, io.EOF) {
		return total, nil
	}
	return total, err
}
