package chart

// SeriesColour returns a colour for each of several curves that are told apart by their order.
func SeriesColour(i int) Colour { return palette[i%len(palette)] }
