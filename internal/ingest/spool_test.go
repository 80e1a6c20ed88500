package ingest

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func TestASpoolReturnsInterleavedSitesWholeFromBoundedMemory(t *testing.T) {
	s := newStaging(t.Context(), gauge.US).spool
	defer s.close()
	source := rand.NewChaCha8([32]byte{})
	random, want := rand.New(source), map[gauge.SiteID][]byte{}
	for total := 0; total < 4*spoolMemory; {
		site, data := gauge.SiteID(fmt.Sprint(random.IntN(random.IntN(900)+1))),
			make([]byte, 1+random.IntN(1<<random.IntN(16)))
		_, _ = source.Read(data) // it cannot fail
		if err := s.add(site, data); err != nil || s.buffered > spoolMemory {
			t.Fatalf("%d bytes in memory, %v", s.buffered, err)
		}
		want[site], total = append(want[site], data...), total+len(data)
	}
	if s.file == nil || len(s.siteIDs()) != len(want) {
		t.Fatalf("file %v, %d sites of %d", s.file, len(s.siteIDs()), len(want))
	}
	for site, data := range want {
		if got, err := s.bytes(site); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("site %s: %d bytes of %d, %v", site, len(got), len(data), err)
		}
	}
}

func TestAnInboxRefusesWhatNoRecordHolds(t *testing.T) {
	record := gauge.Record{Site: "A", Variable: gauge.Discharge, Basis: gauge.DailyMean}
	days := func(in *staging, unit gauge.Unit, values ...gauge.DailyValue) error {
		return in.Daily(gauge.DailyBatch{Record: record, Unit: unit, Values: values})
	}
	for want, send := range map[string]func(in *staging, i int) error{
		"more rows than any record": func(in *staging, _ int) error {
			return days(in, "cfs", make([]gauge.DailyValue, 4096)...)
		},
		"more than 250000 sites": func(in *staging, i int) error {
			return in.add(gauge.SiteID(fmt.Sprint(i)), []byte{0})
		},
		"qualification codes": func(in *staging, i int) error {
			return days(in, "cfs", gauge.DailyValue{Qualifiers: fmt.Sprint(i)})
		},
		"not a finite number": func(in *staging, _ int) error {
			return days(in, "m3/s", gauge.DailyValue{Value: math.MaxFloat64})
		},
		"cannot be converted": func(in *staging, _ int) error { return days(in, "mm", gauge.DailyValue{}) },
	} {
		in := newStaging(t.Context(), gauge.US)
		var err error
		for i := 0; err == nil && i <= maxSites; i++ {
			err = send(in, i)
		}
		if in.close(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
