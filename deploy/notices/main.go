// Notices writes the licences of all that is linked into freshet, on any system that it is released for.
//
//	go run ./deploy/notices FILE
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const preamble = `freshet contains the following software and fonts, unmodified, each under the terms given for it. The
source of each is the Go module of that name and version, which "go mod download NAME@VERSION" fetches.

Portions of this software are copyright (c) The FreeType Project (www.freetype.org). All rights reserved.
`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: notices FILE")
	}
	text, err := notices(context.Background())
	if err == nil {
		err = os.WriteFile(os.Args[1], text, 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// module is where a module lies, and those of its folders that are linked or hold one that is.
type module struct {
	root    string
	folders map[string]bool
}

func linked(ctx context.Context) (map[string]module, error) {
	const format = `{{if .Standard}}Go	{{.Root}}	{{.Root}}{{else if not .Module.Main}}` +
		`{{.Module.Path}}@{{.Module.Version}}	{{.Module.Dir}}	{{.Dir}}{{end}}`
	modules := map[string]module{}
	for _, system := range []string{"linux", "darwin", "windows"} {
		list := exec.CommandContext(ctx, "go", "list", "-deps", "-f", format,
			"github.com/freshet-hydro/freshet/cmd/freshet")
		list.Env, list.Stderr = append(os.Environ(), "GOOS="+system, "CGO_ENABLED=0"), os.Stderr
		output, err := list.Output()
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(output)) {
			fields := strings.Split(strings.TrimSpace(line), "\t")
			if len(fields) != 3 {
				continue
			}
			name, root := fields[0], fields[1]
			if modules[name].folders == nil {
				modules[name] = module{root, map[string]bool{}}
			}
			for folder := fields[2]; strings.HasPrefix(folder, root); folder = filepath.Dir(folder) {
				modules[name].folders[folder] = true
			}
		}
	}
	return modules, nil
}

var licenceName = regexp.MustCompile(`(?i)licen[cs]e|^(copying|copyright|notice|patents|ofl)`)

// licences returns the files of a module's terms, with all that is in a folder of them.
func (m module) licences() (files []string, err error) {
	for _, folder := range slices.Sorted(maps.Keys(m.folders)) {
		entries, readErr := os.ReadDir(folder)
		err = errors.Join(err, readErr)
		for _, entry := range entries {
			if !licenceName.MatchString(entry.Name()) || filepath.Ext(entry.Name()) == ".go" {
				continue
			}
			err = errors.Join(err,
				filepath.WalkDir(filepath.Join(folder, entry.Name()),
					func(path string, d fs.DirEntry, err error) error {
						if err == nil && !d.IsDir() && filepath.Ext(path) != ".go" {
							files = append(files, path)
						}
						return err
					}))
		}
	}
	if len(files) == 0 {
		return nil, errors.Join(err, fmt.Errorf("%s has no licence", m.root))
	}
	return files, err
}

func notices(ctx context.Context) ([]byte, error) {
	modules, err := linked(ctx)
	if err != nil {
		return nil, err
	}
	out := bytes.NewBufferString(preamble)
	for _, name := range slices.Sorted(maps.Keys(modules)) {
		files, err := modules[name].licences()
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(out, "\n%s\n%s: %s\n\n%s\n", strings.Repeat("=", 80), name,
				filepath.ToSlash(file[len(modules[name].root)+1:]), bytes.TrimSpace(text))
		}
	}
	return out.Bytes(), nil
}
