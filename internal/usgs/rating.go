package usgs

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

var (
	ratingFile  = regexp.MustCompile(`FILE TYPE="+NWIS RATING`)
	ratingField = regexp.MustCompile(`(\w+)=(?:"+([^"]*)"|([^\s",;]+))`)
)

// IsRating reports whether a text is a rating table of NWIS, base or expanded.
func IsRating(head string) bool { return ratingFile.MatchString(head) }

// ratingHeader is what the comments of a rating say.
type ratingHeader struct {
	number, kind, expansion string
	// offsets hold one after another, from each of the breakpoints on.
	offsets, breakpoints []float64
}

func (h *ratingHeader) read(comment string) (err error) {
	subject, _, _ := strings.Cut(strings.TrimLeft(comment, `#/" `), " ")
	for _, field := range ratingField.FindAllStringSubmatch(comment, -1) {
		value := strings.TrimSpace(field[2] + field[3])
		add := func(list *[]float64) {
			number, fault := strconv.ParseFloat(value, 64)
			if *list = append(*list, number); fault != nil {
				err = fmt.Errorf("%s is not a number", textio.Quote(field[0]))
			}
		}
		switch subject + " " + strings.TrimRight(field[1], "0123456789") {
		case "STATION NUMBER":
			h.number = value
		case "RATING TYPE":
			h.kind = value
		case "RATING EXPANSION":
			h.expansion = value
		case "RATING OFFSET":
			add(&h.offsets)
		case "RATING BREAKPOINT":
			add(&h.breakpoints)
		}
	}
	return err
}

func (h *ratingHeader) offsetAt(stage float64) float64 {
	if len(h.offsets) == 0 {
		return 0
	}
	i, _ := slices.BinarySearch(h.breakpoints, stage)
	return h.offsets[min(i, len(h.offsets)-1)]
}

// ReadRating reads a table of stage in feet and discharge in cubic feet per second.
func ReadRating(file *textio.File, out *intake.Output) error {
	lines, err := file.Lines()
	if err != nil {
		return err
	}
	defer lines.Close()
	var (
		header  ratingHeader
		columns []string
		rows    []intake.RatingRow
	)
	for lines.Next() && err == nil {
		cells := strings.FieldsFunc(lines.Text(), func(r rune) bool { return strings.ContainsRune(" \t,;", r) })
		switch {
		case len(cells) == 0 || columns != nil && cells[0] == "16N":
		case strings.HasPrefix(strings.TrimLeft(cells[0], `"`), "#"):
			err = header.read(lines.Text())
		case columns == nil:
			if columns = cells; columns[0] != "INDEP" || !slices.Contains(columns, "DEP") {
				err = errors.New("the table has no columns INDEP and DEP; load the base or the exsa rating")
			}
		case len(rows) == intake.MostRatingRows:
			err = intake.ErrLongRating
		default:
			row := intake.RatingRow{Line: lines.Line()}
			row.RatingPoint, err = header.point(cells, columns)
			rows = append(rows, row)
		}
		err = textio.AtLine(lines.Line(), err)
	}
	id, idErr := gauge.ParseSiteID(header.number)
	if err = cmp.Or(err, lines.Err(), idErr); err != nil {
		return err
	}
	if header.kind != "" && header.kind != "STGQ" {
		return fmt.Errorf("the rating is of type %s, and not of stage and discharge (STGQ)", textio.Quote(header.kind))
	}
	return out.Rating(gauge.Site{ID: id}, gauge.Rating{
		Unit: gauge.CubicFeetPerSecond, StageUnit: gauge.Feet,
		Logarithmic: strings.EqualFold(header.expansion, "logarithmic"),
	}, rows)
}

func (h *ratingHeader) point(cells, columns []string) (p gauge.RatingPoint, err error) {
	number := func(name string) float64 {
		i := slices.Index(columns, name)
		if i < 0 {
			return 0
		} else if i >= len(cells) || len(cells) > len(columns) {
			err = cmp.Or(err, fmt.Errorf("the row does not have the %d cells of the header", len(columns)))
			return 0
		}
		value, fault := strconv.ParseFloat(cells[i], 64)
		if fault != nil {
			err = cmp.Or(err, fmt.Errorf("column %s: %s is not a number", name, textio.Quote(cells[i])))
		}
		return value
	}
	p.Stage, p.Flow = number("INDEP"), number("DEP")
	shift := number("SHIFT") // is added to a stage before the base rating is read
	p.Offset = h.offsetAt(p.Stage+shift) - shift
	return p, err
}
