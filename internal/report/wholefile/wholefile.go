// Package wholefile replaces files in one step, so that a reader sees the old
// content or the new and never a part.
package wholefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// PartialPrefix begins the name of a file that is being written, or whose writer was killed.
const PartialPrefix = ".freshet-partial-"

// Write replaces a file with what write gives, or leaves it as it was. A link
// is followed, and a pipe or a device is written to rather than replaced.
func Write(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fill(path, path, write)
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil { // it is new
		target = path
	}
	partial := filepath.Join(filepath.Dir(target),
		fmt.Sprintf("%s%d-%s", PartialPrefix, os.Getpid(), filepath.Base(target)))
	if err = fill(partial, path, write); err == nil {
		err = os.Rename(partial, target)
	}
	if err != nil {
		os.Remove(partial)
	}
	return err
}

// WriteBytes is Write for content that is at hand. It makes any missing folders.
func WriteBytes(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return Write(path, func(out io.Writer) error {
		_, err := out.Write(content)
		return err
	})
}

// fill writes a file that the user knows by another name.
func fill(path, name string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return fmt.Errorf("%s: %w", name, errors.Unwrap(err))
	}
	return errors.Join(write(file), file.Close())
}
