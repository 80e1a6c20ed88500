package method

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/ams"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional"
	"github.com/freshet-hydro/freshet/internal/regional/forming"
	"github.com/freshet-hydro/freshet/internal/stat/sim"
)

// Pool is records of one variable and basis, ordered by site.
type Pool struct {
	// Region is empty for a whole network.
	Region  string
	Samples []*Sample
	// Seed gives a region the same tests in every method that asks for them.
	Seed uint64
	// Workers is how many cores a method may use; zero is all.
	Workers int

	// Regions has the region, if any, of each sample of a whole network, and
	// Likeness says what makes its sites alike.
	Regions  []string
	Likeness forming.Settings
}

// Regulated reports whether any year is coded as regulated, diverted or urban.
func Regulated(maxima ams.Series) bool {
	return slices.ContainsFunc(maxima, func(m ams.Maximum) bool {
		return m.Codes.Has(gauge.CodeUnknownRegulation, gauge.CodeRegulated, gauge.CodeUrban)
	})
}

// Member summarises a site's maxima, and withholds them if they may not be pooled.
func (o IndexFloodOptions) Member(id gauge.SiteID, maxima ams.Series) regional.Member {
	used := maxima.Used()
	years := make([]gauge.WaterYear, len(used))
	for i, m := range used {
		years[i] = m.Year
	}
	site, err := regional.NewSite(id, years, used.Values())
	m := regional.Member{Site: site}
	switch {
	case err != nil:
		m = regional.Member{Site: regional.Site{ID: id}, Withheld: err.Error()}
	case site.N < o.MinYears:
		m.Withheld = fmt.Sprintf("it has %d years above zero, and %d are needed", site.N, o.MinYears)
	case !o.PoolRegulated && slices.ContainsFunc(used, func(m ams.Maximum) bool {
		return m.Codes.Has(gauge.CodeRegulated, gauge.CodeUrban)
	}):
		m.Withheld = "its series holds regulated or urban peaks"
	}
	return m
}

// Screen flags and tests a region's annual maxima.
func (p Pool) Screen(o IndexFloodOptions) regional.Screening {
	members := make([]regional.Member, len(p.Samples))
	for i, sample := range p.Samples {
		members[i] = o.Member(sample.Record.Site, sample.Maxima)
	}
	for i, d := range Duplicates(p.Samples) {
		members[i].Withheld = cmp.Or(members[i].Withheld, "its record repeats that of "+string(d.Of))
	}
	return screen(func() *rand.Rand { return p.stream("tests") }, members, o.Policy(p.Workers))
}

// Policy returns how regions are screened.
func (o IndexFloodOptions) Policy(workers int) regional.Policy {
	return regional.Policy{
		Effort:    regional.Effort{Runs: o.Simulations, Workers: workers},
		Criterion: o.GoodnessOfFit, DropDiscordant: o.DropDiscordant,
	}
}

func (p Pool) stream(purpose string) *rand.Rand {
	first := p.Samples[0].Record
	return sim.Stream(p.Seed, p.Region, string(first.Variable), string(first.Basis), purpose)
}
