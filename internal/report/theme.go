package report

import (
	"bytes"
	"cmp"
	"fmt"
	"hash/fnv"
	"html/template"
	"image"
	_ "image/jpeg" // for logos
	_ "image/png"  // for logos
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/carlos7ags/folio/svg"

	"github.com/freshet-hydro/freshet/internal/gauge/setting"
	"github.com/freshet-hydro/freshet/reports/templates"
)

const (
	regularFont = "regular.ttf"
	boldFont    = "bold.ttf"
	largestLogo = 2 << 20
)

// theme is how pages look: the built-in templates, styles and fonts, with the
// user's in place of any of them, and the logo.
type theme struct {
	files     assets
	logo      string  // its name among files, or empty
	logoShape float64 // its width over its height
	templates map[Format]*template.Template
	fonts     fonts
	digest    uint64
}

func loadTheme(s Settings) (*theme, error) {
	t := &theme{files: assets{regularFont: liberationsansregular.TTF, boldFont: liberationsansbold.TTF, spareFont: nil}}
	if err := t.files.read(templates.Files, func(string) error { return nil }); err != nil {
		return nil, err
	}
	var replaced []string
	if s.Templates != "" {
		known := slices.Sorted(maps.Keys(t.files))
		err := t.files.read(os.DirFS(s.Templates), func(name string) error {
			if replaced = append(replaced, name); slices.Contains(known, name) {
				return nil
			}
			return fmt.Errorf("%s replaces no built-in file; the nearest is %s", name, setting.Nearest(name, known))
		})
		if err != nil {
			return nil, fmt.Errorf("templates in %s: %w", s.Templates, err)
		}
	}
	if s.Logo != "" {
		if err := t.readLogo(s.Logo); err != nil {
			return nil, fmt.Errorf("logo: %w", err)
		}
	}
	t.fonts = newFonts(t.files)
	hash := fnv.New64a()
	t.templates = map[Format]*template.Template{HTML: t.newSet(HTML), PDF: t.newSet(PDF)}
	// The user's files are read again last, so that what they define holds whichever built-in file has it now.
	for _, name := range append(slices.Sorted(maps.Keys(t.files)), replaced...) {
		hash.Write(t.files[name])
		if path.Ext(name) != ".html" {
			continue
		}
		for _, set := range t.templates {
			if _, err := set.New(name).Parse(string(t.files[name])); err != nil {
				return nil, err
			}
		}
	}
	t.digest = hash.Sum64()
	return t, nil
}

// newSet returns an empty set of templates that knows what it is rendering for.
func (t *theme) newSet(format Format) *template.Template {
	return template.New("").Funcs(wording).Funcs(template.FuncMap{
		"pdf": func() bool { return format == PDF },
		"logoSize": func(height float64) template.CSS {
			height = min(height, fullWidth/t.logoShape)
			return template.CSS(fmt.Sprintf("width:%.1fpt;height:%.1fpt", height*t.logoShape, height))
		},
		"style":  func(name string) template.CSS { return template.CSS(t.files[name]) },
		"script": func(name string) template.JS { return template.JS(t.files[name]) },
		// widths fixes a table's columns, in percent, so that no long word can push it off a PDF's page.
		"widths": func(percents ...float64) (columns template.HTML) {
			if format != PDF {
				return ""
			}
			for _, percent := range percents {
				columns += template.HTML(fmt.Sprintf(`<col style="width:%g%%">`, percent))
			}
			return "<colgroup>" + columns + "</colgroup>"
		},
		// parts cuts a long table into several for a PDF: folio measures all the
		// rows that remain afresh on every page, which takes quadratic time and memory.
		"parts": func(rows any) (parts []any) {
			all, size := reflect.ValueOf(rows), 120
			if format != PDF {
				size = all.Len()
			}
			for start := 0; start < all.Len(); start += size {
				parts = append(parts, all.Slice(start, min(start+size, all.Len())).Interface())
			}
			return parts
		},
		"figure": func(f *figure, description string) template.HTML {
			if format == PDF {
				return f.placeholder()
			}
			return f.svg(description)
		},
	})
}

func (t *theme) readLogo(file string) error {
	if info, err := os.Stat(file); err == nil && info.Size() > largestLogo {
		return fmt.Errorf("%s is larger than %d MB", file, largestLogo>>20)
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	if drawing, err := svg.Parse(string(content)); strings.EqualFold(filepath.Ext(file), ".svg") && err == nil {
		t.logo, t.logoShape = "freshet-logo.svg", cmp.Or(drawing.AspectRatio(), 1)
	} else if picture, format, err := image.Decode(bytes.NewReader(content)); err == nil &&
		(format == "png" || format == "jpeg") {
		t.logo, t.logoShape = "freshet-logo."+format, float64(picture.Bounds().Dx())/float64(picture.Bounds().Dy())
	} else {
		return fmt.Errorf("%s is not a PNG, JPEG or SVG image, or is damaged", file)
	}
	t.files[t.logo] = content
	return nil
}

// assets are files by name. They are all that a PDF may load.
type assets map[string][]byte

// read adds the templates, styles, scripts and fonts at the top of a folder.
func (a assets) read(from fs.FS, accept func(name string) error) error {
	entries, err := fs.ReadDir(from, ".")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if name[0] == '.' || !slices.Contains([]string{".html", ".css", ".js", ".ttf"}, path.Ext(name)) {
			continue
		}
		if err := accept(name); err != nil {
			return err
		}
		content, err := fs.ReadFile(from, name)
		if err != nil {
			return err
		}
		a[name] = bytes.TrimPrefix(content, []byte("\ufeff"))
	}
	return nil
}

// ReadFile implements fs.ReadFileFS.
func (a assets) ReadFile(name string) ([]byte, error) {
	if content, found := a[name]; found {
		return content, nil
	}
	return nil, fs.ErrNotExist
}

// Open implements fs.FS.
func (a assets) Open(name string) (fs.File, error) {
	content, err := a.ReadFile(name)
	return asset{bytes.NewReader(content)}, err
}

type asset struct{ *bytes.Reader }

func (asset) Stat() (fs.FileInfo, error) { return nil, fs.ErrInvalid }
func (asset) Close() error               { return nil }
