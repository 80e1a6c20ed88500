package ingest

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/store"
)

// mergeSpecifications keeps what a PeakFQ file says of a site. The file read
// last holds, whole: a mixture of two analyses would be nobody's.
func (m *merger) mergeSpecifications(ctx context.Context, d siteData) error {
	for _, station := range d.specifications {
		replaced, err := m.tx.SaveSpecification(ctx, m.run, m.source.ID, d.site, station.Knowledge)
		if err != nil {
			return err
		}
		if replaced != "" && (replaced != m.source.Location || len(d.specifications) > 1) {
			m.report(d.site, store.Warning, "this specification replaces a different one from %s", replaced)
		}
	}
	return nil
}
