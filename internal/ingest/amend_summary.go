package ingest

import (
	"fmt"
	"io"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/store"
)

// Amended is what an amendment did, or would do.
type Amended struct {
	// Run is 0 in a dry run.
	Run     store.RunID  `json:"run_id,omitempty"`
	DryRun  bool         `json:"dry_run"`
	Action  store.Action `json:"action"`
	Subject string       `json:"subject"`
	// Withdrawn are the sources of which nothing is left in force.
	Withdrawn []string     `json:"sources_withdrawn,omitempty"`
	Sites     []SiteChange `json:"sites"`
	// Notes say what was not taken back.
	Notes []string `json:"notes,omitempty"`
}

func (a *Amended) note(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

// SiteChange is what became of one site.
type SiteChange struct {
	Site          gauge.SiteID         `json:"site_id"`
	Records       []RecordChange       `json:"records,omitempty"`
	Attributes    []store.SiteRevision `json:"attributes,omitempty"`
	Disagreements []Disagreement       `json:"disagreements,omitempty"`
	// wholeRecords are the revisions of daily records that came or went.
	wholeRecords []store.SiteRevision
}

// RecordChange is what became of a record's daily values or of its peaks.
type RecordChange struct {
	gauge.Record
	Kind store.Kind `json:"kind"`
	Counts
	// Example is the first value that changed.
	Example string `json:"example,omitempty"`
}

// Counts are of values.
type Counts struct {
	Added     int `json:"added"`
	Changed   int `json:"changed"`
	Withdrawn int `json:"withdrawn"`
}

func (c Counts) String() string {
	return fmt.Sprintf("%d added, %d changed, %d withdrawn", c.Added, c.Changed, c.Withdrawn)
}

// Disagreement is a value or an attribute on which merged sites differ.
type Disagreement struct {
	About     string       `json:"about"`
	Kept      string       `json:"kept"`
	KeptFrom  gauge.SiteID `json:"kept_from"`
	Other     string       `json:"other"`
	OtherFrom gauge.SiteID `json:"other_from"`
}

func (d Disagreement) String() string {
	return fmt.Sprintf("%s: %s of %s is kept, not %s of %s", d.About, d.Kept, d.KeptFrom, d.Other, d.OtherFrom)
}

func (a Amended) String() string {
	var all Counts
	attributes, disagreements := 0, 0
	for _, site := range a.Sites {
		for _, r := range site.Records {
			all = Counts{all.Added + r.Added, all.Changed + r.Changed, all.Withdrawn + r.Withdrawn}
		}
		attributes, disagreements = attributes+len(site.Attributes), disagreements+len(site.Disagreements)
	}
	parts := []string{"no value or attribute changes"}
	if len(a.Sites) > 0 {
		parts = []string{fmt.Sprintf("at %s, values %s", gauge.Count(len(a.Sites), "site"), all)}
	}
	if attributes > 0 {
		parts = append(parts, gauge.Count(attributes, "attribute")+" changed")
	}
	if disagreements > 0 {
		parts = append(parts, gauge.Count(disagreements, "disagreement"))
	}
	if len(a.Withdrawn) > 0 {
		parts = append(parts, gauge.Count(len(a.Withdrawn), "source")+" withdrawn")
	}
	return a.Subject + ": " + strings.Join(parts, "; ")
}

// Describe writes the changes a line each, with at most so many in any list.
func (a Amended) Describe(out io.Writer, most int) {
	list(out, "", a.Withdrawn, most, func(source string) { fmt.Fprintln(out, "withdrawn:", source) })
	list(out, "", a.Sites, most, func(site SiteChange) {
		fmt.Fprintln(out, "site", site.Site)
		for _, r := range site.Records {
			noun := map[store.Kind]string{store.KindDaily: "daily values", store.KindPeak: "annual peaks"}[r.Kind]
			if r.Example != "" {
				r.Example = " (the first is " + r.Example + ")"
			}
			fmt.Fprintf(out, "  %s %s, %s: %s%s\n", r.Basis, r.Variable, noun, r.Counts, r.Example)
		}
		list(out, "  ", site.Attributes, most, func(r store.SiteRevision) {
			fmt.Fprintf(out, "  %s: from %s to %s\n",
				r.Attribute, attributeText(r.OldValue, r.OldText), attributeText(r.NewValue, r.NewText))
		})
		list(out, "  ", site.Disagreements, most, func(d Disagreement) { fmt.Fprintln(out, "  they disagree on", d) })
	})
	list(out, "", a.Notes, most, func(note string) { fmt.Fprintln(out, "note:", note) })
}

func list[T any](out io.Writer, indent string, items []T, most int, write func(T)) {
	for _, item := range items[:min(len(items), most)] {
		write(item)
	}
	if len(items) > most {
		fmt.Fprintf(out, "%sand %d more, which --verbose and --json list\n", indent, len(items)-most)
	}
}
