package sim

// Nth is Hoare's selection of the value that sorting would put at index k. It leaves no smaller value after it.
// A full sort would cost more than the simulation.
func Nth(values []float64, k int) float64 {
	for first, last := 0, len(values)-1; first < last; {
		pivot, i, j := values[k], first, last
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
	return values[k]
}
