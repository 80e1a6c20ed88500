package store

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func FuzzDays(f *testing.F) {
	values := []gauge.DailyValue{
		{Day: -20_000, Value: 0.1, Approval: gauge.Approved}, {Day: 5, Missing: true, Qualifiers: "ICE"},
	}
	for _, days := range []Days{
		{Pruned: true}, {Stated: gauge.SpansOf(values), Values: values}, {Values: slices.Repeat(values, 50)},
	} {
		if got, err := decodeDays(pack(days.encode())); err != nil || !reflect.DeepEqual(got, days) {
			f.Errorf("%v comes back as %v: %v", days, got, err)
		}
		f.Add(days.encode())
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		days, err := decodeDays(pack(body))
		if err != nil {
			return
		}
		if again, err := decodeDays(pack(days.encode())); err != nil || !bytes.Equal(again.encode(), days.encode()) {
			t.Errorf("%v comes back as %v: %v", days, again, err)
		}
	})
}
