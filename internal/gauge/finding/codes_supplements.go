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
	LowFlowsCross = caution("low_flows_cross",
		"the {days}Q{years:%g} is below the {shorter_days}Q{years:%g}, "+
			"which no river can be: the two fits disagree in the tail",
		"Neither is moved, since a permit cites the statistic as it is defined. Compare the other laws.")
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

// Findings of volumes, rainfall and extended records.
var (
	DurationsDisagree = caution("durations_disagree",
		"agreement with the other durations moved an estimate by more than 20%: "+
			"the record says little of such rare events",
		"The curves of two durations crossed. Try a regional method.")
	ProbabilitiesLeftOut = note("probabilities_left_out",
		"{count} probabilities are left out, at which some duration has no value above zero",
		"The durations can be made to agree only where each has a value.")
	FilledSkew = caution("filled_skew",
		"a few filled years carry all of the change in variance, "+
			"which distorts the skew: for rare floods use a regional skew",
		"This holds of every record extended by Bulletin 17C's technique.")
	FilledWithoutIntervals = note("filled_without_intervals",
		"there are no intervals, since more years are filled than the donor is worth",
		"Bulletin 17C's technique fills only as many years as the donor is worth, and has intervals.")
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
