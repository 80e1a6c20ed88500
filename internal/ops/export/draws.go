package export

import (
	"errors"
	"io"

	"github.com/freshet-hydro/freshet/internal/method"
)

// Draws writes a posterior's draws as CSV.
func Draws(out io.Writer, posterior *method.Posterior) error {
	w := NewCSV(out)
	err := w.Header(posterior.Columns)
	cells := make([]any, len(posterior.Columns))
	for _, draw := range posterior.Draws {
		for i, value := range draw {
			cells[i] = value
		}
		err = errors.Join(err, w.Row(cells))
	}
	return errors.Join(err, w.Close())
}
