package ingest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freshet-hydro/freshet/internal/atsite/bulletin17"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// factStatement is one that is in force.
type factStatement struct {
	*store.Facts
	by *speaker
}

// readFacts reads those of all the site's ids, each id's in order.
func (s *settler) readFacts(ctx context.Context) error {
	s.facts = []factStatement{}
	for _, id := range s.force.idsOf(s.site) {
		statements, err := s.tx.FactStatements(ctx, id)
		if err != nil {
			return err
		}
		s.hear(statements...)
	}
	return nil
}

func (s *settler) hear(statements ...store.Statement[*store.Facts]) {
	for _, statement := range statements {
		if by := s.speaker(statement.Speaker); by != nil {
			s.facts = append(s.facts, factStatement{statement.Said, by})
		}
	}
}

// lastWords returns what each source has last said of one thing, from the source that counts most. next gives that
// from its word before and its next statement.
func lastWords[T any](facts []factStatement, of func(*store.Facts) *T, next func(last, said *T) *T) []claim[*T] {
	words := map[voice]claim[*T]{}
	for _, statement := range facts {
		v := voice{statement.by.Source, statement.by.Site}
		if statement.Pruned {
			delete(words, v)
		}
		if said := of(statement.Facts); said != nil {
			words[v] = claim[*T]{value: next(words[v].value, said), by: statement.by}
		}
	}
	return slices.SortedFunc(maps.Values(words), func(a, b claim[*T]) int { return b.by.compare(a.by) })
}

// settleSpecification returns any other that it replaced. One holds, whole: a mixture of two analyses would be
// nobody's.
func (s *settler) settleSpecification(ctx context.Context) (replaced store.SourceID, _ error) {
	var best store.Held[*bulletin17.Knowledge]
	if words := lastWords(s.facts, func(f *store.Facts) *bulletin17.Knowledge { return f.Specification },
		func(_, said *bulletin17.Knowledge) *bulletin17.Knowledge { return said }); len(words) > 0 {
		best = words[0].held()
	}
	was, is, err := s.tx.SaveSpecification(ctx, s.run, s.site, best)
	if was.Value == is {
		return 0, err
	}
	s.change.Attributes = append(s.change.Attributes,
		store.SiteRevision{Attribute: "specification", OldText: orNil(was.Value), NewText: orNil(is)})
	return was.Source, err
}

func orNil(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// settleDescription gives each attribute of the site from the source that counts most of those that give it.
func (s *settler) settleDescription(ctx context.Context) error {
	if s.facts == nil {
		if err := s.readFacts(ctx); err != nil {
			return err
		}
	}
	words := lastWords(s.facts, func(f *store.Facts) *gauge.Site { return f.Description },
		func(last, said *gauge.Site) *gauge.Site {
			if last == nil {
				return said
			}
			// Like a value, a descriptor stays until it is pruned.
			return new(joinDescriptions(said.ID, *said, gauge.Site{Descriptors: last.Descriptors}))
		})
	claims, all := make([]store.Held[gauge.Site], len(words)), make([]gauge.Site, len(words))
	for i, word := range words {
		claims[i], all[i] = store.Held[gauge.Site]{Value: *word.value, Source: word.by.Source}, *word.value
		// The areas of merged sites are no sign of a slip of unit.
		if word.by.merged != words[0].by.merged {
			claims[i].Value.DrainageArea = nil
		}
	}
	site := joinDescriptions(s.site, all...)
	// Any source's area may raise a doubt. A name cannot, and comes with every night's file of some agencies.
	if s.revised != store.AllButAdded || slices.ContainsFunc(s.facts, func(f factStatement) bool {
		return f.by.Run == s.run && (f.Pruned || f.Description != nil && f.Description.DrainageArea != nil)
	}) {
		s.changedSince = firstDay
	}
	was, _, err := s.tx.DescribedSite(ctx, s.site)
	if was.DrainageArea != nil && site.DrainageArea == nil {
		s.changedSince = firstDay
	}
	s.change.Attributes = append(s.change.Attributes, attributeChanges(was, site)...)
	for _, word := range words {
		if word.by.merged == words[0].by.merged {
			continue
		}
		for _, r := range attributeChanges(*word.value, site) {
			if other := attributeText(r.OldValue, r.OldText); other != none {
				s.change.Disagreements = append(s.change.Disagreements, Disagreement{
					About: r.Attribute, Kept: attributeText(r.NewValue, r.NewText), KeptFrom: words[0].by.Site,
					Other: other, OtherFrom: word.by.Site,
				})
			}
		}
	}
	return cmp.Or(err, s.tx.SaveSite(ctx, site, claims))
}

// joinDescriptions takes each attribute from the first to give it.
func joinDescriptions(id gauge.SiteID, descriptions ...gauge.Site) gauge.Site {
	site := gauge.Site{ID: id}
	for _, c := range descriptions {
		site.Name, site.HUC = cmp.Or(site.Name, c.Name), cmp.Or(site.HUC, c.HUC)
		site.State, site.County = cmp.Or(site.State, c.State), cmp.Or(site.County, c.County)
		site.Position, site.DrainageArea = cmp.Or(site.Position, c.Position), cmp.Or(site.DrainageArea, c.DrainageArea)
		site.Descriptors, site.Rating = append(site.Descriptors, c.Descriptors...), cmp.Or(site.Rating, c.Rating)
	}
	slices.SortStableFunc(site.Descriptors, func(a, b gauge.Descriptor) int { return cmp.Compare(a.Name, b.Name) })
	site.Descriptors = slices.CompactFunc(site.Descriptors, func(a, b gauge.Descriptor) bool {
		return a.Name == b.Name
	})
	return site
}

// attributeChanges compares two descriptions in the database's units.
func attributeChanges(was, is gauge.Site) (changes []store.SiteRevision) {
	for _, t := range [][3]string{
		{"name", was.Name, is.Name}, {"state", was.State, is.State}, {"county", was.County, is.County},
		{"huc", was.HUC, is.HUC},
	} {
		if t[1] != t[2] {
			changes = append(changes, store.SiteRevision{Attribute: t[0], OldText: orNil(t[1]), NewText: orNil(t[2])})
		}
	}
	before, after := numbersOf(was), numbersOf(is)
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if a, b := before[name], after[name]; a == nil || b == nil || *a != *b {
			changes = append(changes, store.SiteRevision{Attribute: name, OldValue: a, NewValue: b})
		}
	}
	return changes
}

func numbersOf(site gauge.Site) map[string]*float64 {
	numbers := map[string]*float64{}
	for _, d := range site.Descriptors {
		numbers[d.Name] = &d.Value
	}
	if site.Position != nil {
		numbers["latitude"], numbers["longitude"] = &site.Position.Latitude, &site.Position.Longitude
	}
	if site.Rating != nil {
		numbers["rating_top_stage"], numbers["rating_top_flow"] = new(site.Rating.Top().Stage),
			new(site.Rating.Top().Flow)
	}
	if site.DrainageArea != nil {
		numbers["drainage_area"] = &site.DrainageArea.Value
	}
	return numbers
}

const none = "none"

func attributeText(value *float64, text *string) string {
	switch {
	case value != nil:
		return fmt.Sprintf("%.8g", *value)
	case text != nil:
		return fmt.Sprintf("%.60q", *text)
	}
	return none
}
