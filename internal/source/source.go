// Package source reads any file of records or sites. It tells the format by
// the content, never by the name, also inside gzip and zip files.
package source

import (
	"cmp"
	"slices"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// Hints say what a file cannot.
type Hints = intake.Hints

// ErrNotRecord is wrapped by the error for a file that holds neither records
// nor sites, such as a README in a folder of records.
var ErrNotRecord = intake.ErrNotRecord

// Summary says what was understood of a file.
type Summary struct {
	intake.Tally
	// Format names the format, or the several formats of an archive.
	Format string
	// Understood says in a line what values were read, and from where.
	Understood string
	// Notes tell the user what was assumed or passed over.
	Notes []string
}

// Read streams a file to a sink. A fault in the file is a *gauge.LineError,
// after which the sink has seen only a part of the file. No error names the
// file; errors of the sink can be told by errors.Is.
func Read(path string, hints Hints, sink gauge.Sink) (Summary, error) {
	file, err := textio.FromPath(path, hints.Style)
	if err != nil {
		return Summary{}, err
	}
	return read(file, hints, sink, readPlain)
}

func read(file *textio.File, hints Hints, sink gauge.Sink, readOther plainReader) (Summary, error) {
	out := intake.NewOutput(sink)
	out.WatchDates(hints.Now())
	var formats []string
	err := unpack(file, func(text *textio.File) error {
		format, err := readText(text, hints, out, readOther)
		if format != "" && !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
		return err
	})
	if err == nil {
		err = cmp.Or(out.Close(), out.CheckDates(&file.Notebook))
	}
	if out.Err() != nil {
		err = out.Err()
	}
	return Summary{
		Tally: out.Tally, Format: strings.Join(formats, ", "), Understood: out.Understood(), Notes: file.Notes,
	}, err
}
