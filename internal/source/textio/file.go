// Package textio reads text as people really save it. It is the one place that
// knows of encodings, line ends, separators and the spellings of numbers, dates
// and units, and it holds the limits that bound the memory of every reader.
package textio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// The limits on any text. Real files stay far below them.
const (
	// MaxLineBytes bounds a line, a quoted cell, and a JSON or XML token.
	MaxLineBytes = 1 << 20
	// MaxColumns bounds the cells of a row; it is also a spreadsheet's limit.
	MaxColumns = 16384
	// MaxNesting bounds the depth of JSON and XML.
	MaxNesting = 64
	// MaxWholeBytes bounds what must be held whole, such as a pipe or a configuration.
	MaxWholeBytes = 64 << 20

	maxNotes = 50
)

// Style settles the spellings that a file may leave open. The zero value
// settles them from the file's own evidence.
type Style struct {
	Encoding  Encoding
	Decimal   DecimalMark
	DateOrder DateOrder
	// LatestYear is the last year that a year of two digits can mean.
	LatestYear int
	// Missing are further ways to say "no value".
	Missing []string
	// Today is the last day that a record can reach. Zero is the system's date.
	Today gauge.Day
}

// Now returns the last day that a record can reach.
func (s Style) Now() gauge.Day {
	if s.Today == 0 {
		return gauge.DayOf(time.Now())
	}
	return s.Today
}

// doubt is a spelling that the file leaves open, and one way to settle it.
type doubt struct {
	error
	possible Style
}

// Assume settles the spelling that an error leaves open in any one way, and reports whether
// there was one. It lets a reader go on to find what else it must ask for.
func (s *Style) Assume(err error) bool {
	open, isDoubt := errors.AsType[doubt](err)
	s.Decimal, s.DateOrder = cmp.Or(s.Decimal, open.possible.Decimal), cmp.Or(s.DateOrder, open.possible.DateOrder)
	s.LatestYear = cmp.Or(s.LatestYear, open.possible.LatestYear)
	return isDoubt
}

// File is a text that can be read more than once, so that a doubtful spelling
// on one line can be settled by the others without holding them in memory.
type File struct {
	Name  string
	Open  func() (io.ReadCloser, error)
	Style Style
	// Separator is the byte between cells, or zero to find it from the text.
	Separator byte
	Notebook
}

// Notebook tells the user what was assumed or passed over.
type Notebook struct{ Notes []string }

// ErrNoFile is a path with nothing at it.
var ErrNoFile = errors.New("no such file")

// FromPath returns the file at a path. A pipe is read at once and kept in memory.
func FromPath(path string, style Style) (*File, error) {
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, ErrNoFile
	}
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, errors.New("this is a folder, not a file")
	}
	open := func() (io.ReadCloser, error) { return os.Open(path) }
	if info.Mode().IsRegular() {
		return &File{Name: path, Open: open, Style: style}, nil
	}
	pipe, err := open()
	if err != nil {
		return nil, err
	}
	defer pipe.Close()
	data, err := ReadWhole(pipe)
	return FromBytes(path, data, style), err
}

// FromBytes returns a file that is already in memory.
func FromBytes(name string, data []byte, style Style) *File {
	return &File{Name: name, Style: style, Open: func() (io.ReadCloser, error) {
		return memory{bytes.NewReader(data)}, nil
	}}
}

// memory keeps the random access that io.NopCloser would hide.
type memory struct{ *bytes.Reader }

func (memory) Close() error { return nil }

// FromStream returns a file that can be read only once, such as a reply.
func FromStream(r io.Reader) *File {
	opened := false
	return &File{Open: func() (io.ReadCloser, error) {
		if opened {
			return nil, errors.New("its spelling is in doubt, and a stream cannot be read again to settle it")
		}
		opened = true
		return io.NopCloser(r), nil
	}}
}

// ReadWhole reads up to MaxWholeBytes.
func ReadWhole(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxWholeBytes+1))
	if len(data) > MaxWholeBytes {
		return nil, fmt.Errorf(
			"the input is larger than %d MiB, the limit for what is not a plain file on disk", MaxWholeBytes>>20)
	}
	return data, err
}

// Notef adds a note, once.
func (n *Notebook) Notef(format string, args ...any) {
	if len(n.Notes) > maxNotes {
		return
	}
	switch note := fmt.Sprintf(format, args...); {
	case slices.Contains(n.Notes, note):
	case len(n.Notes) == maxNotes:
		n.Notes = append(n.Notes, "further notes are not shown")
	default:
		n.Notes = append(n.Notes, note)
	}
}

// AtLine gives an error its line, unless it is nil or has one.
func AtLine(line int, err error) error {
	if err == nil {
		return nil
	}
	if _, placed := errors.AsType[*gauge.LineError](err); placed {
		return err
	}
	return &gauge.LineError{Line: line, Err: err}
}

// Quote puts a user's text in quotes for a message, cut short if it is long.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return fmt.Sprintf("%q", text)
}
