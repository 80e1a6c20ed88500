package report

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/carlos7ags/folio/font"
	"golang.org/x/net/html"
)

// spareFont sets the letters that the others lack. None is built in, as one for Chinese outweighs the program.
const spareFont = "spare.ttf"

// systemFonts are where Linux, macOS and Windows keep fonts with many scripts.
var systemFonts = []string{
	"/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc", "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
	"/usr/share/fonts/google-noto-cjk/NotoSansCJK-Regular.ttc",
	"/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf", "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
	"/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf", "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
	`C:\Windows\Fonts\msyh.ttc`, `C:\Windows\Fonts\msgothic.ttc`, `C:\Windows\Fonts\malgun.ttf`,
}

// typeface is a font file, and which letters it has.
type typeface struct {
	file []byte
	face font.Face
}

func parseTypeface(file []byte) typeface {
	face, _ := font.ParseFont(file) // one that cannot be read has no letters
	return typeface{file, face}
}

func (t typeface) lacks(r rune) bool {
	return r > unicode.MaxASCII && unicode.IsGraphic(r) && (t.face == nil || t.face.GlyphIndex(r) == 0)
}

// fonts reads the spare ones only if a page needs them.
type fonts struct {
	regular func() typeface
	spares  func() []typeface
}

func newFonts(files assets) fonts {
	return fonts{
		regular: sync.OnceValue(func() typeface { return parseTypeface(files[regularFont]) }),
		spares: sync.OnceValue(func() (spares []typeface) {
			if files[spareFont] != nil {
				return []typeface{parseTypeface(files[spareFont])}
			}
			for _, path := range systemFonts {
				if file, err := os.ReadFile(path); err == nil {
					spares = append(spares, parseTypeface(file))
				}
			}
			return spares
		}),
	}
}

// missingLetter stands for one that no font has, which a PDF would leave blank.
const missingLetter = "□"

// withSpareLetters sets what the regular font lacks in the spare font that has most of it.
func (t *theme) withSpareLetters(page []byte) ([]byte, assets) {
	regular := t.fonts.regular()
	if regular.face == nil || !bytes.ContainsFunc(page, regular.lacks) {
		return page, t.files
	}
	wanted := where([]rune(string(page)), regular.lacks)
	spare := slices.MinFunc(append([]typeface{{}}, t.fonts.spares()...), func(a, b typeface) int {
		return len(where(wanted, a.lacks)) - len(where(wanted, b.lacks))
	})
	var out bytes.Buffer
	inBody := false
	for tokens := html.NewTokenizer(bytes.NewReader(page)); ; {
		kind := tokens.Next()
		switch raw := string(tokens.Raw()); {
		case kind == html.ErrorToken:
			files := maps.Clone(t.files)
			files[spareFont] = spare.file
			return out.Bytes(), files
		case kind == html.TextToken && inBody:
			for _, r := range raw {
				switch {
				case !regular.lacks(r):
					out.WriteRune(r)
				case spare.lacks(r):
					out.WriteString(missingLetter)
				default:
					out.WriteString(`<span style="font-family:Spare">` + string(r) + `</span>`)
				}
			}
		case raw == "</head>" && spare.face != nil:
			out.WriteString(`<style>@font-face{font-family:Spare;src:url("` + spareFont + `")}</style></head>`)
		case raw == "</body>" && slices.ContainsFunc(wanted, spare.lacks):
			out.WriteString(`<p class="note">` + missingLetter + ` stands for a letter that no font at hand has. ` +
				`The HTML page shows it, and a ` + spareFont + ` among the templates would.</p></body>`)
		default:
			inBody = inBody || strings.HasPrefix(raw, "<body")
			out.WriteString(raw)
		}
	}
}
