package finding

// Findings of any fit.
var (
	ImplausibleFlood = caution("implausible_flood",
		"implausible flood: the {return_period:4}-year estimate is {multiple:4} times the largest on record",
		"A flood of up to 100 years is over 5 times the largest known, or a rarer one over 10 times. Every reported "+
			"flood is judged, and so is the rest of the fitted curve up to 500 years. Prefer another method.")
	UnlimitedInterval = caution("unlimited_interval",
		"the record hardly limits rare floods: the interval of the {return_period:4}-year flood passes {multiple} "+
			"times the largest on record",
		"The upper limit of such a flood is over 100 times the largest known. Prefer a regional method.")
	ShortRecord = caution("short_record",
		"short record: {years:%.1f} years, where at least {usual} are usual",
		"The record has fewer than 10 years or 10 floods. Lean on a region or on a longer record nearby.")
	FewFloods = ShortRecord.worded(
		"short record: {floods} floods, where at least {usual} are usual")
	ShortForBulletin = ShortRecord.worded(
		"the record has {years:#gauged year}, and the bulletin asks for at least {usual}")
	ShortForMeanFlood = ShortRecord.worded(
		"the record has only {years} years, so its mean annual flood is uncertain")
	ShortForIndexFlood = ShortRecord.worded(
		"the index flood is the mean of only {years} years")
	UpperBound = caution("upper_bound_in_data",
		"the fitted upper bound of {bound:4} lies inside the data, which reach {largest:4}: rare floods are "+
			"underestimated",
		"The curve makes impossible a flood that happened. Prefer another law.")
	UpperBoundBelowYear = UpperBound.worded(
		"the curve's upper bound, {bound:3}, is below the flood of {year}")
	UpperBoundOfPeaks = UpperBound.worded(
		"the fitted upper bound, {bound:%.4g}, lies below the largest flood observed, {largest}")
	LowerBound = caution("lower_bound_in_data",
		"the fitted lower bound of {bound:4} lies inside the data, which go down to {smallest:4}: the law does not "+
			"describe the smallest floods",
		"The curve makes the smallest floods impossible. Do not read common floods from it.")
	LightTail = caution("light_tail",
		"the fitted tail is too light: it gives a record of this length under a 1% chance of a flood as large as the "+
			"observed {largest:4}",
		"Rare floods are probably underestimated. Check the largest flood, and compare a law with a heavier tail.")
	HeavyTail = caution("heavy_tail",
		"very heavy tail: with a shape k of {shape:%.2f} the law has no finite variance, and rare floods are poorly "+
			"determined",
		"The shape k is so far below zero that a few floods decide the curve. Compare a method that restrains the "+
			"shape.")
	HeavyTailOfPeaks = HeavyTail.worded(
		"the shape k = {shape:%.2f} is so heavy a tail that rare floods and their intervals are unreliable")
	UnusualShape = caution("unusual_shape",
		"the shape is {shape:%.2f}, beyond the -0.5 to 0.5 that floods are believed to have",
		"The likelihood is greatest at an unlikely shape. Check the historical floods and their thresholds.")
	PoorFit = caution("poor_fit",
		"poor fit: the Anderson-Darling test rejects the law (p = {p_value:%.2g})",
		"The p-value is 0.01 or less. Look at the frequency plot, and compare another law.")
	NoWakeby = caution("no_wakeby",
		"no Wakeby distribution has the sample's L-moments: this is the generalised Pareto, its special case",
		"The generalised Pareto was fitted in its place, as Hosking and Wallis do.")
	DryYears = note("dry_years",
		"no flow in {dry_years} of {years} years: the law is fitted to the others, and adjusted by conditional "+
			"probability",
		"Some years had no flow. The message says how they were allowed for.")
	DryYearsCensored = DryYears.worded(
		"the years without flow ({dry_years}) are taken as below the smallest flood")
	DryYearsPooled = DryYears.worded(
		"{percent:%.1f}% of the pooled years are zero; the index flood and the law describe the others")
	FollowsTrend = caution("follows_trend",
		"these floods follow a fitted trend to {year}: read them beside a stationary estimate, never in its place",
		"The floods hold for the last year of the record alone.")
	TrendEffect = note("trend_effect",
		"the 1% flood is {first_flood:4} in {first_year} and {last_flood:4} in {last_year}, against "+
			"{stationary_flood:4} with no trend",
		"What the fitted trend does to the 1% flood.")
	ImplausibleTrend = caution("implausible_trend",
		"implausible comparison: a 1% flood quoted in the notes is over {multiple} times the largest on record",
		"A flood of `trend_effect` is implausible, so the comparison says little.")
	FlowsNotPlaced = note("flows_not_placed",
		"flows could not be placed: {reason}",
		"The method gives no whole curve from which to read the return period of a flow.")
)

// Findings of peaks over a threshold.
var (
	BelowThreshold = note("below_threshold",
		"floods with an annual probability above {aep:%.3f} lie below the threshold, and are not estimated",
		"For commoner floods, lower the threshold or use annual maxima.")
	NoPeaks = note("no_peaks",
		"nothing exceeded the threshold of {threshold}",
		"Lower the threshold.")
	FewPeaks = note("few_peaks",
		"the record has too few independent floods for {rate} a year",
		"The threshold is the lowest that the record allows.")
	NoAutomaticThreshold = note("no_automatic_threshold",
		"no threshold could be chosen automatically ({reason}), so it is set for {rate} floods a year",
		"The threshold is set by the rate of floods instead.")
	UnknownArea = note("unknown_area",
		"the drainage area is unknown, so peaks must be more than {days} days apart",
		"The rule of independence needs the site's drainage area. Load it.")
	SeasonalGaps = note("seasonal_gaps",
		"gaps fall unevenly over the seasons: the rate is {rate:%.2f} floods a year, but would be {even_rate:%.2f} "+
			"with every month observed alike",
		"Gaps in the record may bias the rate of floods.")
	UnseenMonths = SeasonalGaps.worded(
		"the record has no values in {months}, so the rate of {rate:%.2f} floods a year holds only if those months " +
			"flood as often as the rest")
)
