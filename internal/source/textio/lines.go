package textio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const blockBytes = 64 << 10

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB", MaxLineBytes>>20)

// Lines reads lines ended by LF, CRLF or CR. It allocates one string a block,
// not one a line, so clone any part of a line that is kept for long.
type Lines struct {
	text   io.ReadCloser
	buffer []byte
	block  string // read, but not yet returned
	feed   int    // no line feed comes before this index of block
	line   string
	number int
	// unended is the number of the last line, once that is reached, if it has no line end.
	unended int
	err     error // io.EOF once the text is used up
}

// Lines opens the file for reading line by line.
func (f *File) Lines() (*Lines, error) {
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	return &Lines{text: text}, nil
}

// Next moves to the next line, and reports whether there is one.
func (l *Lines) Next() bool {
	for {
		if i := strings.IndexByte(l.block[l.feed:], '\n'); i >= 0 {
			l.feed += i
		} else {
			l.feed = len(l.block)
		}
		end := l.feed
		if i := strings.IndexByte(l.block[:end], '\r'); i >= 0 {
			end = i
		}
		switch {
		case end > MaxLineBytes:
			l.block, l.feed, l.err = "", 0, errLongLine
			return false
		case end+1 < len(l.block), end < len(l.block) && l.err != nil:
			next := end + 1
			if next == l.feed && next < len(l.block) {
				next++
			}
			l.take(end, next)
			return true
		case l.err == nil:
			l.fill()
		case l.block != "" && errors.Is(l.err, io.EOF):
			l.take(end, end)
			l.unended = l.number
			return true
		default:
			return false
		}
	}
}

func (l *Lines) take(end, next int) {
	// Files joined end to end keep their marks, and DOS ended a file with Ctrl-Z.
	l.line = strings.TrimSuffix(strings.TrimPrefix(l.block[:end], byteOrderMark), "\x1a")
	l.block, l.feed = l.block[next:], max(l.feed-next, 0)
	l.number++
}

// fill does without io.ReadFull, which would report a cut-off download and a
// short last block by the same error.
func (l *Lines) fill() {
	l.buffer = slices.Grow(append(l.buffer[:0], l.block...), blockBytes)
	for limit := len(l.block) + blockBytes; len(l.buffer) < limit && l.err == nil; {
		var read int
		read, l.err = l.text.Read(l.buffer[len(l.buffer):limit])
		l.buffer = l.buffer[:len(l.buffer)+read]
	}
	l.block = string(l.buffer)
}

// Text returns the current line without its end.
func (l *Lines) Text() string { return l.line }

// Line returns the number of the current line, from 1.
func (l *Lines) Line() int { return l.number }

// Err returns the fault that stopped Next, if any.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) {
		return nil
	}
	return AtLine(l.number+1, l.err)
}

// Close closes the file.
func (l *Lines) Close() error { return l.text.Close() }
