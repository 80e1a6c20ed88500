package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/freshet-hydro/freshet/internal/analysis/site"
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/regional/feh"
	"github.com/freshet-hydro/freshet/internal/source"
	"github.com/freshet-hydro/freshet/internal/store"
)

func init() { commands = append(commands, qmedCommand) }

func qmedCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "qmed FILE",
		Short: "Estimate a British catchment's median flood, with a donor",
		Long: `Estimates QMED from the Flood Estimation Handbook's descriptors, in a .CD3 or .xml
file or a table of places, and adjusts it by a donor: the nearest analysed gauge
that is rural and suitable, or the one that you name. Flows are in m3/s.`,
		Example: `  freshet qmed catchment.xml
  freshet qmed catchment.xml --donor uk:37017`,
		Args: cobra.ExactArgs(1),
	}
	var donor gauge.SiteID
	command.Flags().Func("donor", "`id` of the donor gauge", textFlag(&donor))
	command.RunE = func(command *cobra.Command, args []string) error {
		places, _, err := source.ReadPlaces(args[0], source.Hints{AreaUnit: gauge.SquareKilometres})
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		gauges, err := a.britishGauges(command.Context())
		if err != nil {
			return err
		}
		estimates := make([]qmedOutput, len(places))
		for i, place := range places {
			if estimates[i], err = estimateQMED(place, gauges, donor); err != nil {
				return fmt.Errorf("%s: %s: %w", args[0], place.ID, err)
			}
		}
		if a.json {
			return a.printJSON(struct {
				Unit   gauge.Unit   `json:"unit"`
				Places []qmedOutput `json:"places"`
			}{gauge.CubicMetresPerSecond, estimates})
		}
		return a.printQMED(estimates)
	}
	return command
}

// britishGauges returns the analysed gauges that have the descriptors, or none without a database.
func (a *app) britishGauges(ctx context.Context) (gauged []feh.Gauged, err error) {
	err = a.read(ctx, func(db *store.Store) error {
		factor, _ := db.Units().Unit(gauge.Discharge).FactorTo(gauge.CubicMetresPerSecond) // both are of discharge
		return db.Snapshot(ctx, func(r store.Reader) error {
			gauges, err := site.Gauges(ctx, r, gauge.Discharge, gauge.Instantaneous)
			for _, g := range gauges {
				maxima := slices.Sorted(slices.Values(g.Maxima.Values))
				if c, err := feh.CatchmentOf(g.Site); err == nil && len(maxima) >= a.config.Estimates.MinYears {
					median := (maxima[len(maxima)/2] + maxima[(len(maxima)-1)/2]) / 2
					gauged = append(gauged, feh.Gauged{Catchment: c, QMED: median * factor, Years: len(maxima)})
				}
			}
			return err
		})
	})
	if errors.Is(err, store.ErrNoDatabase) {
		return nil, nil
	}
	return gauged, err
}

type qmedOutput struct {
	Site        gauge.SiteID `json:"site_id"`
	Rural       float64      `json:"rural"`
	UrbanFactor float64      `json:"urban_factor"`
	QMED        float64      `json:"qmed"`
	// Observed is the median of the place's own maxima, if it is a gauge.
	Observed *float64 `json:"observed"`
	// Donors start with the one that was used.
	Donors []qmedDonor `json:"donors"`
}

type qmedDonor struct {
	Site           gauge.SiteID `json:"site_id"`
	Years          int          `json:"years"`
	Observed       float64      `json:"observed"`
	Kilometres     float64      `json:"distance_km"`
	BetweenOutlets bool         `json:"between_outlets"`
	Weight         float64      `json:"weight"`
	QMED           float64      `json:"qmed"`
}

func estimateQMED(place gauge.Site, gauges []feh.Gauged, named gauge.SiteID) (out qmedOutput, err error) {
	const mostShown = 5
	c, err := feh.CatchmentOf(place)
	if err != nil {
		return out, err
	}
	out = qmedOutput{Site: c.ID, Rural: c.Rural(), UrbanFactor: c.UrbanFactor(), Donors: []qmedDonor{}}
	find := func(id gauge.SiteID) int {
		return slices.IndexFunc(gauges, func(g feh.Gauged) bool { return g.ID == id || g.ID.Number() == string(id) })
	}
	if i := find(c.ID); i >= 0 {
		out.Observed = &gauges[i].QMED
	}
	transfers := c.Donors(gauges)
	if i := find(named); i >= 0 {
		chosen, err := c.From(gauges[i])
		if err != nil {
			return out, err
		}
		transfers = slices.DeleteFunc(transfers, func(t feh.Transfer) bool { return t.Donor.ID == chosen.Donor.ID })
		transfers = slices.Insert(transfers, 0, chosen)
	} else if named != "" {
		return out, fmt.Errorf("the donor %s is no analysed gauge with descriptors and enough annual peaks", named)
	}
	out.QMED = out.Rural * out.UrbanFactor
	for _, t := range transfers[:min(len(transfers), mostShown)] {
		out.Donors = append(out.Donors,
			qmedDonor{t.Donor.ID, t.Donor.Years, t.Donor.QMED, t.Kilometres,
				t.BetweenOutlets, t.Weight, out.QMED * t.Factor})
	}
	if len(out.Donors) > 0 {
		out.QMED = out.Donors[0].QMED
	}
	return out, nil
}

func (a *app) printQMED(estimates []qmedOutput) error {
	w, three := tabwriter.NewWriter(a.out, 0, 0, 2, ' ', 0), gauge.ThreeFigures
	for _, e := range estimates {
		fmt.Fprintf(w, "%s: QMED %v m3/s\n", e.Site, three(e.QMED))
		fmt.Fprintf(w, "From descriptors: %v as rural, times %.3f for urban land; factorial standard error %.2f\n",
			three(e.Rural), e.UrbanFactor, feh.FactorialError)
		if e.Observed != nil {
			fmt.Fprintf(w, "It is gauged, and the median of its own maxima, %v, is the better estimate\n",
				three(*e.Observed))
		}
		if len(e.Donors) == 0 {
			fmt.Fprintln(w,
				"No donor was used: none is analysed that is rural and suitable, or the place has no position")
			continue
		}
		fmt.Fprintf(w,
			"Adjusted by the donor %s\n\ndonor\tyears\tits QMED\tkm\tbetween\tweight\twould give\n", e.Donors[0].Site)
		for _, d := range e.Donors {
			between := map[bool]string{true: "outlets", false: "centroids"}[d.BetweenOutlets]
			fmt.Fprintf(w, "%s\t%d\t%v\t%.1f\t%s\t%.2f\t%v\n",
				d.Site, d.Years, three(d.Observed), d.Kilometres, between, d.Weight, three(d.QMED))
		}
		fmt.Fprintln(w)
	}
	return w.Flush()
}
