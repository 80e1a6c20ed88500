package ingest

import (
	"context"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/ingest/screen"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/store"
)

// The first and last days that can be written as dates.
var (
	firstDay = gauge.NewDay(0, 1, 1)
	lastDay  = gauge.NewDay(9999, 12, 31)
)

func (m *merger) mergeDays(ctx context.Context, record store.Record, offered []gauge.DailyValue) error {
	// A change can alter flags within the screen's reach, which depend on days within theirs.
	from, until, margin := firstDay, lastDay, gauge.Day(0)
	if !m.whole {
		if len(offered) == 0 {
			return nil
		}
		from, until, margin = offered[0].Day-2*screen.Reach, offered[len(offered)-1].Day+2*screen.Reach+1, screen.Reach
	}
	held, err := m.tx.HeldDays(ctx, record.ID, from, until)
	if err != nil {
		return err
	}
	update := store.Update[gauge.DailyValue]{Run: m.run, Record: record.ID, Source: m.source.ID, Added: offered}
	merged := offered
	if len(held) > 0 {
		if merged, err = m.compareDays(ctx, held, offered, &update); err != nil {
			return err
		}
	}
	m.Stored += len(update.Added)
	if len(update.Added)+len(update.Replaced) == 0 {
		return nil
	}
	m.changedSince = min(m.changedSince, firstChange(held, update))
	if err := m.tx.SaveDays(ctx, update); err != nil {
		return err
	}
	return screenDays(ctx, m.tx, record, merged, max(from+margin, firstDay), min(until-margin, lastDay))
}

// firstChange returns the first day of an update, or firstDay unless the held
// values show that it comes after the record's opening.
func firstChange(held []store.Held[gauge.DailyValue], update store.Update[gauge.DailyValue]) gauge.Day {
	first, earlier := lastDay, 0
	if len(update.Added) > 0 {
		first = update.Added[0].Day
	}
	if len(update.Replaced) > 0 {
		first = min(first, update.Replaced[0].New.Day)
	}
	for _, h := range held {
		earlier += oneIf(h.Value.Day < first && !h.Value.Missing)
	}
	if earlier < openingDays {
		return firstDay
	}
	return first
}

// compareDays fills in the update that offered days call for, and returns the days as they will then be.
func (m *merger) compareDays(ctx context.Context, held []store.Held[gauge.DailyValue], offered []gauge.DailyValue,
	update *store.Update[gauge.DailyValue],
) (merged []gauge.DailyValue, err error) {
	update.Added = nil
	all := len(offered)
	for len(held) > 0 || len(offered) > 0 {
		switch {
		case len(offered) == 0 || len(held) > 0 && held[0].Value.Day < offered[0].Day:
			value := held[0].Value
			if m.lacks(intake.ObserveDay(value), held[0].Source, all > 0, all > 0 && len(offered) == all) {
				value = gauge.DailyValue{Day: value.Day, Missing: true, Qualifiers: withdrawnCode}
				update.Replaced = append(update.Replaced, store.Replacement[gauge.DailyValue]{Old: held[0], New: value})
			}
			merged, held = append(merged, value), held[1:]
		case len(held) == 0 || offered[0].Day < held[0].Value.Day:
			update.Added = append(update.Added, offered[0])
			merged, offered = append(merged, offered[0]), offered[1:]
		default:
			decision, err := m.decide(ctx,
				intake.ObserveDay(offered[0]), intake.ObserveDay(held[0].Value), held[0].Source)
			if err != nil {
				return nil, err
			}
			value := held[0].Value
			if decision == replace {
				value = offered[0]
			}
			if decision != keep {
				update.Replaced = append(update.Replaced, store.Replacement[gauge.DailyValue]{Old: held[0], New: value})
			}
			merged, held, offered = append(merged, value), held[1:], offered[1:]
		}
	}
	return merged, nil
}
