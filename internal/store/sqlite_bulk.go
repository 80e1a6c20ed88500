package store

import (
	"context"
	"fmt"
	"math/bits"
	"strings"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

// longestRun is the most days that one statement inserts.
const longestRun = 128

// insertRun holds the statement for each length of run that is a power of two.
var insertRun = func() map[int]string {
	statements, rows := map[int]string{}, []string{}
	for n := 1; n <= longestRun; n++ {
		if rows = append(rows, fmt.Sprintf("(%d,?)", n-1)); n&(n-1) == 0 {
			statements[n] = `INSERT INTO daily (record_id, day, value, approved, qualifiers, source_id)
				SELECT ?, ? + column1, column2, ?, ?, ? FROM (VALUES ` + strings.Join(rows, ",") + `)`
		}
	}
	return statements
}()

// addDays inserts runs of consecutive days with the same codes. Binding is
// half the cost of an insert, and a run binds only one value for each row.
func (*sqliteFile) addDays(ctx context.Context, tx *Tx, u dayUpdate) error {
	var args []any
	for values := u.Added; len(values) > 0; {
		first, n := values[0], 1
		for n < min(len(values), longestRun) &&
			values[n].Day == first.Day+gauge.Day(n) && values[n].Approval == first.Approval &&
			values[n].Qualifiers == first.Qualifiers {
			n++
		}
		n = 1 << (bits.Len(uint(n)) - 1)
		args = append(args[:0], int64(u.Record), int64(first.Day),
			approvalCell(first.Approval), orNull(first.Qualifiers), int64(u.Source))
		for _, v := range values[:n] {
			args = append(args, valueCell(v.Value, v.Missing))
		}
		if err := tx.exec(ctx, insertRun[n], args...); err != nil {
			return err
		}
		values = values[n:]
	}
	return nil
}
