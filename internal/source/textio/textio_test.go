package textio

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/freshet-hydro/freshet/internal/testkit/proptest"
)

func TestDecode(t *testing.T) {
	for _, data := range []string{
		"é=1\nb", "\xef\xbb\xbf\xef\xbb\xbfé=1\r\nb", "\xe9=1\rb",
		"\xff\xfe\xe9\x00=\x001\x00\n\x00b\x00", "\xe9\x00=\x001\x00\n\x00b\x00",
		"\xfe\xff\x00\xe9\x00=\x001\x00\n\x00b",
		"\xff\xfe\x00\x00\xe9\x00\x00\x00=\x00\x00\x001\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
	} {
		if text, err := Decode([]byte(data)); text != "é=1\nb" || err != nil {
			t.Errorf("Decode(%q) = %q, %v", data, text, err)
		}
	}
}

func allLines(r io.Reader) (all []string, err error) {
	lines, err := FromStream(r).Lines()
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	for lines.Next() {
		all = append(all, lines.Text())
	}
	return all, lines.Err()
}

func TestLineEndsAndCharactersAcrossBlocks(t *testing.T) {
	for _, end := range []string{"\n", "\r", "\r\n"} {
		for shift := range 6 {
			want := []string{strings.Repeat("x", blockBytes-shift) + "é", "", "last"}
			if got, err := allLines(strings.NewReader(strings.Join(want, end))); err != nil ||
				!slices.Equal(got, want) {
				t.Errorf("end %q, shift %d: %d lines, %v", end, shift, len(got), err)
			}
		}
	}
}

func TestABrokenStreamGivesNoHalfLine(t *testing.T) {
	whole := strings.Repeat("1234\n", 100)
	got, err := allLines(io.MultiReader(strings.NewReader(whole+"12"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	if len(got) != 100 || !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("%d lines, %v", len(got), err)
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`\d{1,9}\.\d{0,9}`).Draw(t, "text")
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := ParseNumber(text, Point); !ok || got != want {
			t.Fatalf("%s gave %v", text, got)
		}
	})
}

func TestWhatIsNoNumber(t *testing.T) {
	for _, text := range []string{"", ".", "NaN", "Inf", "0x10", "1_000",
		"1e999", "1,23,4", "12 34", "1.2.3", "5 cfs", "--5", "10²", "1½"} {
		if IsNumber(text) {
			t.Errorf("%q was taken for a number", text)
		}
	}
}

func TestStamps(t *testing.T) {
	for text, want := range map[string]string{
		"1869-07": "1869-07 0s 0s", "1881-00-00": "1881 0s 0s", "00/00/1881": "1881 0s 0s", "Mar 1913": "1913-03 0s 0s",
		"2/29/2020 12:05 AM": "2020-02-29 5m0s 0s", "Mon, 3 Feb 2020 1:00:30 pm EST": "2020-02-03 13h0m30s -5h0m0s",
		"2020-02-03T23:45:00.000-06:00": "2020-02-03 23h45m0s -6h0m0s", "2020年2月3日": "2020-02-03 0s 0s",
		"2/29/2021": "", "13/1/2020": "", "2020-01-01 25:00": "",
		"1234.5": "", "2020-00-05": "", "0000-01-01": "", "soon": "",
	} {
		stamp, err := ParseStamp(text, MonthFirst)
		if got := fmt.Sprint(stamp.Date, stamp.Clock, stamp.Offset); err == nil && got != want ||
			err != nil && want != "" {
			t.Errorf("%q gave %s, %v; want %q", text, got, err, want)
		}
	}
	for serial, want := range map[float64]string{
		1: "1900-01-01", 59: "1900-02-28", 61: "1900-03-01", 44209.99999999: "2021-01-14",
	} {
		if got := FromSerial(serial).Date.String(); got != want {
			t.Errorf("serial %v gave %s, want %s", serial, got, want)
		}
	}
}

func FuzzSpellings(f *testing.F) {
	for _, seed := range []string{"1,234.5", "1 234,5", "31/01/2024 1:00 PM", "Flow (m³/s)", "\xff\xfea\x00\r\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if value, ok := ParseNumber(text, Point); ok {
			if want, err := strconv.ParseFloat(text, 64); err == nil && value != want {
				t.Errorf("read as %v, not %v", value, want)
			}
		}
		if stamp, err := ParseStamp(text, DayFirst); err == nil {
			if again, err := ParseStamp(stamp.Date.String(), ""); err != nil || again.Date != stamp.Date {
				t.Errorf("%s does not read back: %v", stamp.Date, err)
			}
		}
		if decoded, err := Decode([]byte(text)); err != nil || !utf8.ValidString(decoded) {
			t.Errorf("decoded as %q, %v", decoded, err)
		}
	})
}
