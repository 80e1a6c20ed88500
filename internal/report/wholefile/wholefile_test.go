//go:build unix

package wholefile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/freshet-hydro/freshet/internal/report/wholefile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestAFailedWriteLeavesTheOldFileAndNoOther(t *testing.T) {
	path, failure := filepath.Join(t.TempDir(), "new", "floods.csv"), errors.New("no more rows")
	must(t, wholefile.WriteBytes(path, []byte("old")))
	if err := wholefile.Write(path, func(out io.Writer) error {
		_, err := io.WriteString(out, "half")
		return errors.Join(err, failure)
	}); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "old")
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestALinkIsFollowed(t *testing.T) {
	file, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	must(t, errors.Join(os.WriteFile(file, nil, 0o666),
		os.Symlink(file, link), wholefile.WriteBytes(link, []byte("new"))))
	expect(t, file, "new")
}

func TestAPipeIsWrittenTo(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o666))
	reader, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer reader.Close()
	must(t, wholefile.WriteBytes(pipe, []byte("rows")))
	if got, err := io.ReadAll(reader); string(got) != "rows" {
		t.Errorf("the pipe gave %q (%v)", got, err)
	}
}
