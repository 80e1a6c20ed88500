// Package xlsx streams the sheets of an Office Open XML workbook (ECMA-376) as
// comma-separated text. It reads the cells' values, not their rounded display,
// and holds only the shared strings and the styles in memory.
package xlsx

import (
	"archive/zip"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/textio"
)

const workbookPart = "xl/workbook.xml"

// IsWorkbook reports whether a zip archive is a workbook.
func IsWorkbook(archive *zip.Reader) bool { return part(archive, workbookPart) != nil }

// Sheet is one sheet of a workbook. Line n of its text is its row n.
type Sheet struct {
	Name string
	Open func() (io.ReadCloser, error)
}

type workbook struct {
	archive *zip.Reader
	// held counts the bytes that are kept in memory.
	held      int
	strings   []string
	styles    []display
	epoch1904 bool
}

// display is what a cell's number format says of its meaning.
type display struct {
	isDate bool
	// digits is the width to which the format pads with zeros, as it does an id.
	digits int
}

// Sheets returns the visible sheets of a workbook.
func Sheets(archive *zip.Reader) (sheets []Sheet, err error) {
	w := &workbook{archive: archive}
	targets := map[string]string{}
	err = w.walk("xl/_rels/workbook.xml.rels", func(e textio.Element) {
		if target := e.Attribute("Target"); strings.HasSuffix(e.Attribute("Type"), "/worksheet") {
			if !strings.HasPrefix(target, "/") {
				target = path.Join("/xl", target)
			}
			targets[e.Attribute("Id")] = target[1:]
		}
	})
	if err != nil {
		return nil, err
	}
	err = w.walk(workbookPart, func(e textio.Element) {
		if e.Name.Local == "workbookPr" {
			w.epoch1904, _ = strconv.ParseBool(e.Attribute("date1904"))
		}
		if target := targets[e.Attribute("id")]; e.Name.Local == "sheet" && target != "" &&
			!strings.HasSuffix(strings.ToLower(e.Attribute("state")), "hidden") {
			sheets = append(sheets, Sheet{e.Attribute("name"), func() (io.ReadCloser, error) {
				return w.openSheet(target)
			}})
		}
	})
	if err == nil {
		err = w.readStrings()
	}
	if err == nil {
		err = w.readStyles()
	}
	return sheets, err
}

func part(archive *zip.Reader, name string) *textio.File {
	for _, member := range archive.File {
		if strings.EqualFold(member.Name, name) {
			return &textio.File{Name: name, Open: member.Open}
		}
	}
	return nil
}

// walk visits each element of a part, if the workbook has it, as the element closes.
func (w *workbook) walk(name string, visit func(textio.Element)) error {
	file := part(w.archive, name)
	if file == nil {
		return nil
	}
	err := file.WalkXML(func(textio.Element) error { return nil }, func(e textio.Element) error {
		w.held += 16 + len(e.Text)
		for _, attribute := range e.Attr {
			w.held += len(attribute.Value)
		}
		if w.held > textio.MaxWholeBytes {
			return fmt.Errorf("the workbook's texts and styles are larger than the limit of %d MiB",
				textio.MaxWholeBytes>>20)
		}
		visit(e)
		return nil
	})
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (w *workbook) readStrings() error {
	var text strings.Builder
	return w.walk("xl/sharedStrings.xml", func(e textio.Element) {
		switch {
		case e.Name.Local == "t" && e.Parent != "rPh": // not a phonetic guide
			text.WriteString(e.Spaced)
		case e.Name.Local == "si":
			w.strings = append(w.strings, text.String())
			text.Reset()
		}
	})
}

var (
	literalText = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.|General`)
	builtInDate = regexp.MustCompile(`^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$`)
)

func (w *workbook) readStyles() error {
	formats := map[string]display{}
	return w.walk("xl/styles.xml", func(e textio.Element) {
		switch id := e.Attribute("numFmtId"); {
		case e.Name.Local == "numFmt":
			code := strings.ToLower(literalText.ReplaceAllString(e.Attribute("formatCode"), ""))
			format := display{isDate: strings.ContainsAny(code, "ydh")}
			if strings.Trim(code, "0") == "" {
				format.digits = min(len(code), 15)
			}
			formats[id] = format
		case e.Name.Local == "xf" && e.Parent == "cellXfs":
			format, custom := formats[id]
			if !custom {
				format.isDate = builtInDate.MatchString(id)
			}
			w.styles = append(w.styles, format)
		}
	})
}
