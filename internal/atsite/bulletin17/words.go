package bulletin17

import (
	"fmt"
	"strconv"

	"github.com/freshet-hydro/freshet/internal/gauge"
)

func span(from, to gauge.WaterYear) string {
	if from == to {
		return strconv.Itoa(int(from))
	}
	return fmt.Sprintf("%d to %d", from, to)
}
