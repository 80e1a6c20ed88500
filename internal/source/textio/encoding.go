package textio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\uFEFF"

// Encoding names a character set, such as windows-1251 or shift_jis.
type Encoding string

// UnmarshalText accepts the names of the WHATWG Encoding Standard.
func (e *Encoding) UnmarshalText(text []byte) error {
	name := strings.ToLower(string(text))
	if usual, ok := map[string]string{
		"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
	}[name]; ok {
		name = usual
	}
	if _, err := htmlindex.Get(name); err != nil {
		return fmt.Errorf("%q is not a known encoding, such as windows-1252 or shift_jis", text)
	}
	*e = Encoding(name)
	return nil
}

// Text opens the file as UTF-8 without a byte-order mark.
func (f *File) Text() (io.ReadCloser, error) {
	raw, err := f.Open()
	if err != nil {
		return nil, err
	}
	text, err := f.decode(raw)
	if err != nil {
		raw.Close()
		return nil, err
	}
	return struct {
		io.Reader
		io.Closer
	}{text, raw}, nil
}

func (f *File) decode(raw io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(raw)
	head, err := buffered.Peek(256)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var decoder transform.Transformer = lenientUTF8{file: f}
	if known := encodingOf(head, f.Style.Encoding); known != nil && known != unicode.UTF8 {
		decoder = known.NewDecoder()
	}
	text := bufio.NewReader(transform.NewReader(buffered, decoder))
	for { // the Water Survey of Canada writes two marks
		mark, err := text.Peek(len(byteOrderMark))
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if string(mark) != byteOrderMark {
			return text, nil
		}
		_, _ = text.Discard(len(mark)) // already buffered
	}
}

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)`)

// encodingOf trusts a byte-order mark first, then the zeros of unmarked UTF-16,
// then the user, then an XML declaration. It returns nil if none speaks.
func encodingOf(head []byte, named Encoding) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	zerosAt := func(i int) bool {
		return len(head) >= 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case starts(byteOrderMark):
		return nil
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if declared := declaredEncoding.FindSubmatch(head); named == "" && declared != nil {
		// A declaration that can be read byte by byte is not in UTF-16, whatever it says.
		if name := strings.ToLower(string(declared[1])); !strings.HasPrefix(name, "utf") {
			named = Encoding(name)
		}
	}
	known, _ := htmlindex.Get(string(named))
	return known
}

// lenientUTF8 passes UTF-8 through and reads any other byte as Windows-1252.
// Digits are the same in every code page, so only names can be affected, and
// the file's notes say so.
type lenientUTF8 struct {
	transform.NopResetter
	file *File
}

func (l lenientUTF8) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
			l.file.Notef("the text is not all UTF-8, so the rest was read as Windows-1252; " +
				"if names look wrong, give the encoding with --encoding")
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode returns a small text, such as a configuration, as UTF-8 with no
// byte-order mark and with every line ended by a line feed alone.
func Decode(data []byte) (string, error) {
	text, err := new(File).decode(bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	decoded, err := ReadWhole(text)
	return lineEnds.Replace(string(decoded)), err
}
