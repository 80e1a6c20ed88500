package source

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/freshet-hydro/freshet/internal/source/textio"
	"github.com/freshet-hydro/freshet/internal/source/xlsx"
)

// The limits on archives. Records shrink to a tenth or so, and JSON to a fortieth.
const (
	maxArchiveDepth = 3
	maxRatio        = 200
	maxUnpacked     = 16 << 30
	// maxDirectory bounds a zip file's list of members; it has room for about 100,000.
	maxDirectory = 8 << 20
)

// unpacker opens the archives and workbooks around texts.
type unpacker struct {
	visit func(*textio.File) error
	// allowance is how many more bytes may be unpacked.
	allowance int64
}

// unpack calls visit with each text in a file.
func unpack(file *textio.File, visit func(*textio.File) error) error {
	raw, err := file.Open()
	if err != nil {
		return err
	}
	var size int64
	if seeker, ok := raw.(io.Seeker); ok {
		size, err = seeker.Seek(0, io.SeekEnd)
	}
	if raw.Close(); err != nil {
		return err
	}
	u := unpacker{visit: visit, allowance: unpackLimit(size)}
	return u.open(file, 0)
}

func unpackLimit(packed int64) int64 {
	return min(max(packed*maxRatio, textio.MaxWholeBytes), maxUnpacked)
}

var errTooLarge = fmt.Errorf("the archive unpacks to more than the limit "+
	"of %d times its size (at least %d MiB, at most %d GiB); unpack it first",
	maxRatio, textio.MaxWholeBytes>>20, maxUnpacked>>30)

func (u *unpacker) spend(size int64) error {
	if size < 0 || size > u.allowance {
		return errTooLarge
	}
	u.allowance -= size
	return nil
}

func (u *unpacker) open(file *textio.File, depth int) error {
	raw, err := file.Open()
	if err != nil {
		return err
	}
	defer raw.Close()
	head, err := io.ReadAll(io.LimitReader(raw, 512))
	if err != nil {
		return err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	isGzip, isZip := starts("\x1f\x8b"), starts("PK\x03\x04") || starts("PK\x05\x06")
	switch {
	case (isGzip || isZip) && depth == maxArchiveDepth:
		return fmt.Errorf("archives lie within one another deeper than the limit of %d", maxArchiveDepth)
	case isGzip:
		return within(file, &textio.File{Name: file.Name, Open: u.gunzip(file)}, "", func(inner *textio.File) error {
			return u.open(inner, depth+1)
		})
	case isZip:
		archive, err := openZip(raw, head)
		if err != nil {
			return err
		}
		return u.openMembers(file, archive, depth)
	case starts("\xd0\xcf\x11\xe0"):
		return fmt.Errorf(
			"%w: it is an old or password-protected Office file; save a workbook as .xlsx or .csv", ErrNotRecord)
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return errors.New("tar archives are not read; unpack it, or use .zip")
	}
	return u.visit(file)
}

// within reads a part of a file, and passes its notes and its fault up under a label.
func within(outer, inner *textio.File, label string, read func(*textio.File) error) error {
	inner.Style = outer.Style
	err := read(inner)
	for _, note := range inner.Notes {
		outer.Notef("%s%s", label, note)
	}
	if err != nil {
		return fmt.Errorf("%s%w", label, err)
	}
	return nil
}

// gunzip charges the allowance once for each byte, however often it is read. It
// also holds the part read so far to the limit, so that a refusal comes early.
func (u *unpacker) gunzip(file *textio.File) func() (io.ReadCloser, error) {
	var charged int64
	return func() (io.ReadCloser, error) {
		raw, err := file.Open()
		if err != nil {
			return nil, err
		}
		var packed, read int64
		unzipped, err := gzip.NewReader(readCloser{read: func(p []byte) (int, error) {
			n, err := raw.Read(p)
			packed += int64(n)
			return n, err
		}})
		if err != nil {
			raw.Close()
			return nil, damaged(err)
		}
		return readCloser{Closer: raw, read: func(p []byte) (int, error) {
			n, err := unzipped.Read(p)
			if read += int64(n); read > unpackLimit(packed) {
				return 0, errTooLarge
			}
			if read > charged {
				if err := u.spend(read - charged); err != nil {
					return 0, err
				}
				charged = read
			}
			return n, damaged(err)
		}}, nil
	}
}

func damaged(err error) error {
	if err == nil || errors.Is(err, io.EOF) || errors.Is(err, errTooLarge) {
		return err
	}
	// Not wrapped, lest a decoder take it for the end of its own text.
	return fmt.Errorf("the archive is damaged or cut short (%s)", err.Error())
}

type readCloser struct {
	io.Closer
	read func([]byte) (int, error)
}

func (r readCloser) Read(p []byte) (int, error) { return r.read(p) }

type randomAccess interface {
	io.ReaderAt
	io.Seeker
}

// directoryMeter stops a zip reader from loading an endless list of members.
type directoryMeter struct {
	io.ReaderAt
	read   int
	loaded bool
}

var errManyMembers = fmt.Errorf("the archive's list of members is larger than the limit of %d MiB", maxDirectory>>20)

func (m *directoryMeter) ReadAt(p []byte, offset int64) (int, error) {
	if !m.loaded {
		if m.read += len(p); m.read > maxDirectory {
			return 0, errManyMembers
		}
	}
	return m.ReaderAt.ReadAt(p, offset)
}

func openZip(raw io.Reader, head []byte) (*zip.Reader, error) {
	random, ok := raw.(randomAccess)
	if !ok { // within another archive
		data, err := textio.ReadWhole(io.MultiReader(bytes.NewReader(head), raw))
		if err != nil {
			return nil, err
		}
		random = bytes.NewReader(data)
	}
	size, err := random.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	meter := &directoryMeter{ReaderAt: random}
	archive, err := zip.NewReader(meter, size)
	if meter.loaded = true; errors.Is(err, errManyMembers) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("the archive is damaged or cut short (%w)", err)
	}
	return archive, nil
}

// part is a member of an archive or a sheet of a workbook.
type part struct {
	label string
	file  *textio.File
}

func (u *unpacker) openMembers(file *textio.File, archive *zip.Reader, depth int) error {
	var parts []part
	for _, member := range archive.File {
		// The reader refuses a member that is larger than it says.
		if err := u.spend(int64(member.UncompressedSize64)); err != nil {
			return err
		}
		hidden := strings.HasPrefix(path.Base(member.Name), ".") || strings.HasPrefix(member.Name, "__MACOSX/")
		if member.Flags&1 != 0 {
			return errors.New("the archive is protected by a password; unpack it first")
		}
		if !hidden && member.Mode().IsRegular() {
			parts = append(parts,
				part{textio.Quote(member.Name) + ": ", &textio.File{Name: member.Name, Open: member.Open}})
		}
	}
	if !xlsx.IsWorkbook(archive) {
		return readParts(file, parts, func(inner *textio.File) error { return u.open(inner, depth+1) })
	}
	sheets, err := xlsx.Sheets(archive)
	if err != nil {
		return err
	}
	parts = nil
	for _, sheet := range sheets {
		// Either name may be a site's id.
		parts = append(parts, part{"sheet " + textio.Quote(sheet.Name) + ": ",
			&textio.File{Name: sheet.Name, Open: sheet.Open, Separator: ','}})
	}
	if len(parts) == 1 && !strings.ContainsAny(strings.TrimSuffix(sheets[0].Name, "1"), "0123456789") {
		parts[0].file.Name = file.Name
	}
	return readParts(file, parts, u.visit)
}

// readParts passes over the parts that hold no records, unless none holds any.
func readParts(file *textio.File, parts []part, read func(*textio.File) error) error {
	found := false
	none := fmt.Errorf("%w: it holds nothing", ErrNotRecord)
	for i, part := range parts {
		switch err := within(file, part.file, part.label, read); {
		case errors.Is(err, ErrNotRecord), errors.Is(err, errEmpty):
			if i == 0 {
				none = err
			}
			if len(parts) > 1 && !errors.Is(err, errEmpty) {
				file.Notef("%v", err)
			}
		case err != nil:
			return err
		default:
			found = true
		}
	}
	if found {
		return nil
	}
	return none
}
