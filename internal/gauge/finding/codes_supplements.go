package finding

// Findings of low flows.
var (
	ReverseFlow = caution("reverse_flow",
		"the river ran backwards in some years, which count as years without flow",
		"Some annual minima are negative. Check for tides or backwater.")
	OnlyZeros = caution("only_zero_flows",
		"only the low flows that are zero are given: {reason}",
		"No law could be fitted to the years with flow.")
	LowFlowTrend = caution("low_flow_trend",
		"the minima {direction} over the record (Mann-Kendall, p < 0.01), so the estimates may not describe today's "+
			"river",
		"Look for effluent, withdrawals or a reservoir, and fit the years since.")
	AreaRatio = caution("area_ratio",
		"the site drains {ratio:%.3g} times the gauge's area; outside 0.5 to 1.5 the ratio is a poor guide",
		"Choose an index gauge of more similar size, or measure base flows.")
	BaseFlowIntervals = caution("base_flow_intervals",
		"the intervals leave out the error of taking base flows for annual minima, and so are too narrow",
		"This holds of every estimate by base-flow correlation.")
	BaseFlowExtrapolated = caution("base_flow_extrapolated",
		"no measurement was made with the index gauge as low as its median annual minimum, so the relation is "+
			"extrapolated",
		"Measure the site in a drier spell.")
)

// Findings of mixed populations.
var (
	DependentSeasons = caution("dependent_seasons",
		"the maxima of {first:%q} and {second:%q} rise together (Kendall's tau {tau:%.2f}), so the product "+
			"overstates the common floods",
		"The product takes the seasons as independent. Take common floods from the annual maxima.")
	YearsNotSplit = note("years_not_split",
		"left out, as {reason}: {years}",
		"These years cannot be divided among the populations.")
)

// Findings of concentrations.
var (
	MostlyCensored = caution("mostly_censored",
		"more than 80% of the values are under a limit: trust only the high percentiles",
		"Too few values were detected to fix the rest of the law.")
	TooLarge = caution("too_large",
		"{statistic} by {estimator} is too large to state",
		"The statistic is left out.")
	FileAssumption = caution("file_assumption",
		"{assumption}",
		"Something was assumed or passed over in reading the file.")
)
