package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"
	"unicode"
)

// plainLog writes each record as one line that reads like a compiler's:
//
//	error: peaks.csv: line 3: there is no date 2015-02-30
//
// slog's own text form would escape every quotation mark in such a message.
type plainLog struct {
	out   io.Writer
	level slog.Level
	// timed puts the time first, for a log that nobody is watching.
	timed bool
	attrs []slog.Attr
}

func (l plainLog) Enabled(_ context.Context, level slog.Level) bool { return level >= l.level }

func (l plainLog) WithGroup(string) slog.Handler { return l }

func (l plainLog) WithAttrs(attrs []slog.Attr) slog.Handler {
	l.attrs = slices.Concat(l.attrs, attrs)
	return l
}

func (l plainLog) Handle(_ context.Context, record slog.Record) error {
	var head, details, cause string
	if l.timed {
		head = record.Time.UTC().Format(time.RFC3339) + " "
	}
	switch {
	case record.Level >= slog.LevelError:
		head += "error: "
	case record.Level >= slog.LevelWarn:
		head += "warning: "
	}
	add := func(attr slog.Attr) bool {
		switch value := attr.Value.Resolve().String(); attr.Key {
		case "file":
			head += value + ": "
		case "site":
			head += "site " + value + ": "
		case "cause":
			cause = ": " + value
		default:
			details += " " + attr.Key + "=" + value
		}
		return true
	}
	for _, attr := range l.attrs {
		add(attr)
	}
	record.Attrs(add)
	// A control character from a file could forge a line, or steer the terminal.
	_, err := fmt.Fprintln(l.out,
		strings.Join(strings.FieldsFunc(head+record.Message+details+cause, unicode.IsControl), " "))
	return err
}
