package report

import (
	"fmt"
	"iter"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// idiom names floods as the engineers of a gauge's nation do.
type idiom struct{ nation gauge.Nation }

// OneIn is set where a flood is "1 in 100 AEP", and never the 100-year flood (Australian Rainfall and Runoff, book 1).
func (i idiom) OneIn() bool { return i.nation == gauge.Australia }

// Chance names a probability in a sentence.
func (i idiom) Chance(aep gauge.AEP) string {
	percent, years := short(100*float64(aep)), short(aep.ReturnPeriod())
	if i.OneIn() {
		return fmt.Sprintf("1 in %s AEP (%s%%)", years, percent)
	}
	return fmt.Sprintf("%s%% (%s-year)", percent, years)
}

// Alias is any name of its own that the flood of a probability has.
func (i idiom) Alias(aep gauge.AEP) string {
	if i.nation == gauge.Britain && aep == 0.5 {
		return "QMED"
	}
	return ""
}

// credits returns the acknowledgements that the gauges' providers ask for.
func credits(sites iter.Seq[gauge.SiteID]) (all []string) {
	for id := range sites {
		if credit := id.Nation().Credit(); credit != "" && !slices.Contains(all, credit) {
			all = append(all, credit)
		}
	}
	slices.Sort(all)
	return all
}
