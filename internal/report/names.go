package report

import (
	"fmt"
	"hash/fnv"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// deviceName matches the file names that Windows reserves.
var deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)

// fileNames gives each site or region the name of its files, without an
// extension. An ordinary name stands as it is. One that some file system would
// misread, or would confuse with another, is tamed and given a digest.
func fileNames[Name ~string](names []Name) map[Name]string {
	fold := func(name Name) string { return strings.ToLower(norm.NFC.String(string(name))) }
	alike := make(map[string]int, len(names))
	for _, name := range names {
		alike[fold(name)]++
	}
	files := make(map[Name]string, len(names))
	for _, name := range names {
		file := safeFileName(string(name))
		if file != string(name) || file == "" || alike[fold(name)] > 1 {
			hash := fnv.New64a()
			hash.Write([]byte(name))
			file = fmt.Sprintf("%s~%016x", file, hash.Sum64())
		}
		files[name] = file
	}
	return files
}

func safeFileName(name string) string {
	const longest = 120 // bytes; file systems allow 255
	var tamed strings.Builder
	for i, r := range name {
		switch {
		case tamed.Len() >= longest:
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			tamed.WriteRune(r)
		case i > 0 && i < len(name)-1 && strings.ContainsRune("-., ", r):
			tamed.WriteRune(r)
		default:
			tamed.WriteByte('_')
		}
	}
	if deviceName.MatchString(tamed.String()) {
		return "_" + tamed.String()
	}
	return tamed.String()
}
