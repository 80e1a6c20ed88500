package store

import (
	"context"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// A month's digest is the sum of its values' hashes, modulo digestModulus. So
// a value can be added or taken out without reading the others, and the order
// in which they arrived leaves no trace.
const digestModulus = 1 << 40

// digestChanges is what must be added to each month's digest, by its first day.
type digestChanges map[gauge.Day]uint64

// mix is the finaliser of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func dayHash(v gauge.DailyValue) uint64 {
	if v.Missing {
		return 0
	}
	return mix(mix(uint64(v.Day)+0x9e3779b97f4a7c15) ^ math.Float64bits(v.Value))
}

func peakHash(p gauge.Peak) uint64 {
	hash := fnv.New64a()
	fmt.Fprintln(hash, p.Date, p.Value, p.Missing, p.Codes, p.HighestSince)
	if p.Calendar != 0 { // so that the digests of other peaks stay as earlier releases stored them
		fmt.Fprintln(hash, int(p.Calendar))
	}
	return mix(hash.Sum64())
}

func monthOf(date gauge.PartialDate) gauge.Day { return gauge.NewDay(date.Year, max(date.Month, 1), 1) }

// addDays takes in values that are in order of day.
func (c digestChanges) addDays(values []gauge.DailyValue) {
	for len(values) > 0 {
		date := values[0].Day.Date()
		next := gauge.NewDay(date.Year, date.Month+1, 1)
		var sum uint64
		for ; len(values) > 0 && values[0].Day < next; values = values[1:] {
			sum += dayHash(values[0])
		}
		c[monthOf(date)] += sum
	}
}

func (tx *Tx) applyDigests(ctx context.Context, record RecordID, changes digestChanges, anyRemoved bool) error {
	type monthRow struct {
		Month  int64 `db:"month"`
		Digest int64 `db:"digest"`
	}
	var rows []monthRow
	for _, month := range slices.Sorted(maps.Keys(changes)) {
		if change := changes[month] % digestModulus; change != 0 {
			rows = append(rows, monthRow{int64(month), int64(change)})
		}
	}
	err := upsertRows(ctx, tx, "record_month", func([]string) string {
		return fmt.Sprintf(`ON CONFLICT (record_id, month) DO UPDATE
			SET digest = (record_month.digest + excluded.digest) %% %d`, int64(digestModulus))
	}, key{{"record_id", int64(record)}}, rows...)
	if err != nil || !anyRemoved {
		return err
	}
	return tx.exec(ctx, `DELETE FROM record_month WHERE record_id = ? AND digest = 0`, record)
}
