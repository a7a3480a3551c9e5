package live

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// statInput refuses what cannot be read again and again, such as a pipe.
func statInput(name string) (fs.FileInfo, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, withoutPath(err))
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: only an ordinary file can be viewed", name)
	}
	return info, nil
}

func withoutPath(err error) error {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		return path.Err
	}
	return err
}
