package textio

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

var (
	errLongToken = fmt.Errorf("a single item is longer than the limit of %d MiB", MaxLineBytes>>20)
	errTooDeep   = fmt.Errorf("the nesting is deeper than the limit of %d levels", MaxNesting)
	errCutShort  = errors.New("the text ends in the middle of the document, as after a broken download")
)

// metered stops a decoder that reads more than MaxLineBytes in one step.
type metered struct {
	io.ReadCloser
	used int
}

func (m *metered) Read(p []byte) (int, error) {
	const ahead = 4096
	if m.used > MaxLineBytes+ahead {
		return 0, errLongToken
	}
	n, err := m.ReadCloser.Read(p[:min(len(p), ahead)])
	m.used += n
	return n, err
}

// jsonWatch counts the lines and the nesting of JSON as it passes.
type jsonWatch struct {
	metered
	lines, depth    int
	quoted, escaped bool
}

func (w *jsonWatch) Read(p []byte) (int, error) {
	if w.depth > MaxNesting {
		return 0, errTooDeep
	}
	n, err := w.metered.Read(p)
	for i, c := range p[:n] {
		switch {
		case c == '\n':
			w.lines++
		case w.escaped:
			w.escaped = false
		case w.quoted:
			w.quoted, w.escaped = c != '"', c == '\\'
		case c == '"':
			w.quoted = true
		case c == '{' || c == '[':
			if w.depth++; w.depth > MaxNesting {
				return i, errTooDeep
			}
		case c == '}' || c == ']':
			w.depth--
		}
	}
	return n, err
}

// JSON walks a document of any size, holding one item of it at a time.
type JSON struct {
	watch   *jsonWatch
	decoder *json.Decoder
	ahead   bytes.Buffer
}

// JSON opens the file as a JSON document.
func (f *File) JSON() (*JSON, error) {
	text, err := f.Text()
	if err != nil {
		return nil, err
	}
	watch := &jsonWatch{metered: metered{ReadCloser: text}}
	decoder := json.NewDecoder(watch)
	decoder.UseNumber()
	return &JSON{watch: watch, decoder: decoder}, nil
}

// Close closes the file.
func (j *JSON) Close() error { return j.watch.Close() }

// Line returns the line that the walk has reached.
func (j *JSON) Line() int {
	j.ahead.Reset()
	_, _ = j.ahead.ReadFrom(j.decoder.Buffered()) // from memory
	return j.watch.lines - bytes.Count(j.ahead.Bytes(), []byte("\n")) + 1
}

// Fault gives an error the current line, unless it is nil or has one.
func (j *JSON) Fault(err error) error {
	if _, placed := errors.AsType[*gauge.LineError](err); err == nil || placed {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return AtLine(j.watch.lines+1, errCutShort)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("the JSON has an unexpected %.20s at %q", wrong.Value, cmp.Or(wrong.Field, "this place"))
	} else if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return AtLine(j.lineOfSyntaxError(), fmt.Errorf("not valid JSON: %w", err))
	}
	return AtLine(j.Line(), err)
}

// lineOfSyntaxError looks for the fault within the item that could not be decoded.
func (j *JSON) lineOfSyntaxError() int {
	line := j.Line()
	item := bytes.TrimLeft(j.ahead.Bytes(), ",: \t\r\n")
	end := j.ahead.Len() - len(item)
	if wrong, ok := errors.AsType[*json.SyntaxError](
		json.NewDecoder(bytes.NewReader(item)).Decode(new(json.RawMessage))); ok {
		end += max(int(wrong.Offset)-1, 0)
	}
	return line + bytes.Count(j.ahead.Bytes()[:end], []byte("\n"))
}

func (j *JSON) token() (json.Token, error) {
	j.watch.used = 0
	token, err := j.decoder.Token()
	return token, j.Fault(err)
}

// More reports whether another value follows, as in several pages saved to one file.
func (j *JSON) More() (bool, error) {
	if j.decoder.More() {
		return true, nil
	}
	if _, err := j.decoder.Token(); !errors.Is(err, io.EOF) {
		return false, j.Fault(err)
	}
	return false, nil
}

// Decode reads the next value whole.
func (j *JSON) Decode(into any) error {
	j.watch.used = 0
	return j.Fault(j.decoder.Decode(into))
}

// DecodeCount reads the next value as a count, whether it is a number or a text. Null is zero.
func (j *JSON) DecodeCount(into *int) error {
	var text Scalar
	if err := j.Decode(&text); err != nil {
		return err
	}
	count, _, err := text.Number()
	*into = int(min(max(count, 0), math.MaxInt32))
	return j.Fault(err)
}

// Object calls visit with each key of the next value; visit must consume that key's value.
func (j *JSON) Object(visit func(key string) error) error {
	return j.each('{', func() error {
		token, err := j.token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		return visit(key)
	})
}

// Array calls visit to consume each element of the next value.
func (j *JSON) Array(visit func() error) error { return j.each('[', visit) }

func (j *JSON) each(open json.Delim, visit func() error) error {
	token, err := j.token()
	if err != nil || token == nil {
		return err
	}
	if token != open {
		return j.Fault(fmt.Errorf("the JSON has %s where %q was expected", Quote(fmt.Sprint(token)), open))
	}
	for j.decoder.More() {
		if err := visit(); err != nil {
			return j.Fault(err)
		}
	}
	_, err = j.token()
	return err
}

// Skip passes over the next value, however large.
func (j *JSON) Skip() error {
	for depth := 0; ; {
		token, err := j.token()
		switch token {
		case json.Delim('{'), json.Delim('['):
			depth++
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
		if err != nil || depth <= 0 {
			return err
		}
	}
}

// Scalar is a JSON string or number as text, whichever the writer chose. Null
// is empty, and a list is joined by commas.
type Scalar string

// UnmarshalJSON reads anything but an object.
func (s *Scalar) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case 'n':
		*s = ""
	case '{':
		return fmt.Errorf("the JSON has %s where a text or a number was expected", Quote(string(data)))
	case '[':
		var list []Scalar
		if err := json.Unmarshal(data, &list); err != nil {
			return err
		}
		words := make([]string, len(list))
		for i, word := range list {
			words[i] = string(word)
		}
		*s = Scalar(strings.Join(words, ","))
	case '"':
		text := string(data[1 : len(data)-1])
		if strings.Contains(text, `\`) {
			if err := json.Unmarshal(data, &text); err != nil {
				return err
			}
		}
		*s = Scalar(trim(text))
	default:
		*s = Scalar(data)
	}
	return nil
}

// Number reads the text as a number with a decimal point. Present is false if
// it says that there is no value.
func (s Scalar) Number() (value float64, present bool, err error) {
	if IsMissing(string(s)) {
		return 0, false, nil
	}
	value, ok := ParseNumber(string(s), Point)
	if !ok {
		return 0, false, fmt.Errorf("%s is not a number", Quote(string(s)))
	}
	if IsMissingNumber(value) {
		return 0, false, nil
	}
	return value, true, nil
}

// EachJSON calls read to consume each document of a file, as of several pages saved together.
func (f *File) EachJSON(read func(*JSON) error) error {
	doc, err := f.JSON()
	if err != nil {
		return err
	}
	defer doc.Close()
	for more := true; more && err == nil; {
		if err = read(doc); err == nil {
			more, err = doc.More()
		}
	}
	return doc.Fault(err)
}
