package config

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"reflect"

	"github.com/pelletier/go-toml/v2"

	"github.com/freshet-hydro/freshet/internal/regional/equation"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// maxSize is far above a file that lists every gauge of a nation.
const maxSize = 16 << 20

func readAtMost(source io.Reader, name string) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(source, maxSize+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case len(text) > maxSize:
		return nil, fmt.Errorf("%s: a configuration may not be larger than %d MiB", name, maxSize>>20)
	}
	return text, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readAtMost(file, path)
}

// decode reads TOML over some defaults, and checks it. Its errors carry name and the line.
func decode[T any](text []byte, name string, into *T, check func() error) (document, error) {
	decoded, err := textio.Decode(text)
	if err != nil {
		return document{}, fmt.Errorf("%s: %w", name, err)
	}
	d := document{name, []byte(withPlainBlanks(decoded)), reflect.TypeFor[T]()}
	if err = toml.NewDecoder(bytes.NewReader(d.text)).DisallowUnknownFields().Decode(into); err == nil {
		lowerChoices(reflect.ValueOf(into))
		err = check()
	}
	if err != nil {
		return d, d.explain(err)
	}
	return d, nil
}

// equationFiles reads each file of published equations once.
type equationFiles struct {
	// locate gives the path of a file that the settings name.
	locate func(name string) string
	// texts holds the files as they were read, by that name.
	texts map[string][]byte
	sets  map[string]*equation.Set
}

func newEquationFiles(locate func(string) string) equationFiles {
	return equationFiles{locate, map[string][]byte{}, map[string]*equation.Set{}}
}

func (f equationFiles) read(r *equation.Regression) error {
	if r.File == "" {
		return nil
	}
	if f.sets[r.File] == nil {
		set := new(equation.Set)
		text, err := readFile(f.locate(r.File))
		if err == nil {
			_, err = decode(text, f.locate(r.File), set, func() error { return set.Validate() })
		}
		if err != nil {
			return fmt.Errorf("file: %w", err)
		}
		f.texts[r.File], f.sets[r.File] = text, set
	}
	r.Set = f.sets[r.File]
	return nil
}
