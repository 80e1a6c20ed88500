package source

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/source/textio"
)

func TestInputPastALimitIsRefused(t *testing.T) {
	long, deep := strings.Repeat("x", 2*textio.MaxLineBytes), textio.MaxNesting+1
	refused(t, dailyRDB+long, Hints{}, 8, "line is longer")
	refused(t, long, Hints{}, 1, "line is longer")
	refused(t, dailyPlain+strings.Repeat("1,", textio.MaxColumns), Hints{}, 5, "columns")
	refused(t, strings.Repeat("1,", textio.MaxColumns+1), Hints{}, 1, "limit of 16384 columns")
	refused(t, `{"features":[{"id":"`+long, Hints{}, 1, "item is longer")
	refused(t, `{"features":[], "a":`+strings.Repeat("[", deep), Hints{}, 1, "nesting")
	refused(t, "<timeSeriesResponse>"+strings.Repeat("<a>", deep), Hints{}, 1, "nesting")
	refused(t, "<timeSeriesResponse>"+long, Hints{}, 1, "item is longer")

	var claimsTooMuch bytes.Buffer
	archive := zip.NewWriter(&claimsTooMuch)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "a", UncompressedSize64: 1 << 30})
	must(t, err)
	must(t, archive.Close())
	comments := gzipped(t, strings.Repeat("#"+strings.Repeat(" ", 1022)+"\n", 1024))
	for text, cause := range map[string]string{
		claimsTooMuch.String():                                   "unpacks to more",
		gzipped(t, dailyRDB) + strings.Repeat(comments, 65):      "unpacks to more",
		gzipped(t, gzipped(t, gzipped(t, gzipped(t, dailyRDB)))): "within one another",
	} {
		if _, err := tryText(text, Hints{}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}
