package source

import (
	"github.com/freshet-hydro/freshet/internal/gauge"
	"github.com/freshet-hydro/freshet/internal/source/intake"
	"github.com/freshet-hydro/freshet/internal/source/peakfq"
	"github.com/freshet-hydro/freshet/internal/source/textio"
)

// SpecificationSink is a sink that also keeps what PeakFQ specifications say.
type SpecificationSink interface {
	gauge.Sink
	Specification(peakfq.Station) error
}

func isSpecification(head string) bool { return peakfq.IsSpecification([]byte(head)) }

// readSpecification counts each station as a row that describes a site.
func readSpecification(file *textio.File, _ Hints, out *intake.Output) error {
	text, err := file.Text()
	if err != nil {
		return err
	}
	defer text.Close()
	stations, err := peakfq.Read(text)
	if err != nil {
		return err
	}
	sink, keeps := out.Sink.(SpecificationSink)
	for _, station := range stations {
		if out.Rows++; !keeps {
			out.Skip(station.Site, 0, 1, "a PeakFQ specification, which holds no record")
			continue
		}
		for _, note := range station.Notes {
			file.Notef("%s", note)
		}
		if err := sink.Specification(station); err != nil {
			return err
		}
		out.SiteRows++
	}
	return nil
}
