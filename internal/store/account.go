package store

import (
	"context"
	"errors"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/method"
	"github.com/freshet-hydro/freshet/internal/regional/network"
)

// Account is how the network model came by a record's floods.
type Account struct {
	WorthYears *float64        `json:"neighbours_worth_years"`
	Floods     []AccountFlood  `json:"floods"`
	Lenders    []AccountLender `json:"neighbours"`
	Laws       []AccountLaw    `json:"laws"`
}

// AccountFlood is a row of the network_evidence view.
type AccountFlood struct {
	AEP             gauge.AEP `db:"aep" json:"aep"`
	Expected        float64   `db:"expected" json:"expected"`
	Record          *float64  `db:"record_value" json:"record_value"`
	RecordLower     *float64  `db:"record_lower" json:"record_lower"`
	RecordUpper     *float64  `db:"record_upper" json:"record_upper"`
	Neighbours      *float64  `db:"neighbours_value" json:"neighbours_value"`
	NeighboursLower *float64  `db:"neighbours_lower" json:"neighbours_lower"`
	NeighboursUpper *float64  `db:"neighbours_upper" json:"neighbours_upper"`
}

// AccountLender is a row of the network_neighbours view.
type AccountLender struct {
	Site       gauge.SiteID `db:"neighbour_id" json:"neighbour_id"`
	Kilometres float64      `db:"distance_km" json:"distance_km"`
	Weight     float64      `db:"weight" json:"weight"`
}

// AccountLaw is a row of the network_laws view.
type AccountLaw struct {
	Law         network.LawName `db:"law" json:"law"`
	Title       string          `db:"title" json:"title"`
	PriorWeight float64         `db:"prior_weight" json:"prior_weight"`
	Weight      float64         `db:"weight" json:"weight"`
	Median      float64         `db:"median" json:"median"`
	Dispersion  float64         `db:"dispersion" json:"dispersion"`
	Shape       float64         `db:"shape" json:"shape"`
}

func (tx *Tx) insertAccount(ctx context.Context, subject key, given *method.Account) error {
	if given == nil {
		return nil
	}
	var a Account
	cells := func(q *gauge.Quantile) (value, lower, upper *float64) {
		if q == nil {
			return nil, nil, nil
		}
		return &q.Value, &q.Lower, &q.Upper
	}
	for _, f := range given.Floods {
		row := AccountFlood{AEP: f.AEP, Expected: f.Expected}
		row.Record, row.RecordLower, row.RecordUpper = cells(f.RecordAlone)
		row.Neighbours, row.NeighboursLower, row.NeighboursUpper = cells(f.NeighboursAlone)
		a.Floods = append(a.Floods, row)
	}
	for _, l := range given.Lenders {
		a.Lenders = append(a.Lenders, AccountLender(l))
	}
	for _, l := range given.Laws {
		a.Laws = append(a.Laws,
			AccountLaw{l.Law, l.Law.Title(), l.PriorWeight, l.Weight, l.Median, l.Dispersion, l.Shape})
	}
	return errors.Join(
		insertRows(ctx, tx, "account_flood", subject, a.Floods...),
		insertRows(ctx, tx, "account_lender", subject, a.Lenders...),
		insertRows(ctx, tx, "account_law", subject, a.Laws...),
	)
}

// Account returns nil for a record that the network model has not fitted.
func (r Reader) Account(ctx context.Context, record gauge.Record) (*Account, error) {
	g := &gatherer{Reader: r, record: record}
	account := g.account(ctx)
	return account, g.err
}

func (g *gatherer) account(ctx context.Context) *Account {
	floods := gather[AccountFlood](ctx, g, `aep, expected, record_value, record_lower, record_upper,
		neighbours_value, neighbours_lower, neighbours_upper`, `network_evidence`, `ORDER BY aep DESC`)
	if len(floods) == 0 {
		return nil
	}
	return &Account{
		WorthYears: first(gather[float64](ctx, g, `neighbours_worth_years`, `network_evidence`, `LIMIT 1`)),
		Floods:     floods,
		Lenders: gather[AccountLender](ctx, g, `neighbour_id, distance_km, weight`, `network_neighbours`,
			`ORDER BY weight DESC, distance_km, neighbour_id`),
		Laws: gather[AccountLaw](ctx, g, `law, title, prior_weight, weight, median, dispersion, shape`,
			`network_laws`, `ORDER BY weight DESC, law`),
	}
}
