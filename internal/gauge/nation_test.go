package gauge_test

import (
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func TestANationsIDsHaveOneSpellingAndOthersStayAsWritten(t *testing.T) {
	for text, want := range map[string]struct {
		id     gauge.SiteID
		nation gauge.Nation
	}{
		"CA:05aa008": {"ca:05AA008", gauge.Canada}, "uk: 039001": {"uk:39001", gauge.Britain},
		"fr:k447001001": {"fr:K447001001", gauge.France}, "au:039001": {"au:039001", gauge.Australia},
		"39001": {"39001", ""}, "CA:Mill Creek": {"CA:Mill Creek", ""}, "uk:0": {"uk:0", ""},
	} {
		if id, err := gauge.ParseSiteID(text); err != nil || id != want.id || id.Nation() != want.nation {
			t.Errorf("%q is %q of %q, %v", text, id, id.Nation(), err)
		}
	}
}
