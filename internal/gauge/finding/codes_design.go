package finding

// Findings of the recommended flood.
var (
	BeforeRegulation = caution("before_regulation",
		"these floods are for the river before it was regulated or built up: {peaks} peaks from {since} on are "+
			"coded so and left out, and the largest of them is {largest:3}; for today's river set keep_regulated = "+
			"true and first_year = {first_year}",
		"The record ends with three or more peaks of code 6 or C, and they are not used.")
	Unsteady = caution("unsteady_record",
		"the record is not steady: {above} of the last {years} maxima exceed the 2-year value of {usual:3}; those "+
			"years put it at {today:3}, and in that proportion the 1% value at {today_rare:3}; to fit them alone set "+
			"first_year = {first_year}",
		"The Mann-Kendall or the Pettitt test gives p of 0.01 or less, and the median of the last 20 years (or the "+
			"later half) differs from the 2-year flood by a factor over 1.2. Find the cause before you shorten the "+
			"record: wet and dry decades pass.")
	StageUnused = caution("history_unused",
		"the flood of {year} left only a stage, higher than that of the largest gauged flood ({largest_year}, "+
			"{largest:3}), and is not used; if the channel and datum are the same, give the site floods = "+
			"[{ year = {stated_year}, lower = {lower:%.1f}, historic = true }]",
		"Something is known of floods outside the gauged years, and the design floods do not reflect it. The "+
			"message says what to set.")
	HistoryUnused = StageUnused.worded(
		"{method} does not use {years} years of history that are known here; network-ams-bayes does")
	GuidelineDiffers = caution("guideline_differs",
		"Bulletin 17C puts the 1% flood at {guideline:3} ({percent:%+.0f}%), outside the interval of {lower:3} to "+
			"{upper:3}; compare the curves, and if the federal guideline binds you set [design] method = \"b17c\"",
		"For instantaneous peaks, Bulletin 17C's 1% flood lies outside the recommended interval, and differs by a "+
			"factor over 1.2.")
)

// Findings of the network model.
var (
	NeighboursConflict = caution("neighbours_conflict",
		"the record and its neighbours conflict: alone, the record puts the 1% value at {record:3} and they put it "+
			"at {neighbours:3}; check the site's area, position and units, and look for lakes, dams or diversions",
		"The two differ by over 2.58 standard errors, or the neighbours move the 1% flood by over 1.64 of the "+
			"record's own. If the site is truly unlike them, give it an at-site method in `[design] site_methods`.")
	FloodBeyondCurve = caution("flood_beyond_curve",
		"the maximum of {year}, {flow:3}, is implausible under the curve: a {return_period:3}-year event, with a "+
			"{percent:%.1f}% chance in {years} years; check it, and state for how long it is known to be the largest",
		"The model gives under a 2% chance to a flood as large as the largest on record. It may be an error, or a "+
			"kind of storm that the curve does not hold, and then rare floods are underestimated.")
	FarExtrapolation = caution("far_extrapolation",
		"a far extrapolation: the 1% value is {multiple:%.1f} times the largest on record, {largest:3}; look for "+
			"historic floods, and design on the interval",
		"The 1% flood is over 2.5 times the largest flood known at the site.")
	ShortForModel = ShortRecord.worded(
		"short record: {years:#gauged year}, where at least {usual} are usual; design on the interval")
	NoModelEstimate = caution("no_network_estimate",
		"the network model gives no estimate: {reason}",
		"Only the two simpler methods answer at this place.")
	Duplicate = note("duplicate_record",
		"the record repeats that of {original} in {years} years, so the two count as one gauge",
		"Half or more of the record's floods, and at least six, are those of a longer record. It lends nothing to "+
			"the network model, to its region's annual maxima, to the regional skew or to ungauged places.")
	HighestSince = note("highest_since",
		"the peak of {year} is the highest since {since}, so {years:#year} with no record are taken as below {flow:3}",
		"The source gives a peak a \"highest since\" year. To set it aside, state those years as `missing` in the "+
			"site's `thresholds`.")
	YearsAtNeighbours = note("years_at_neighbours",
		"at its neighbours the site's gauged years ran {percent:%+.0f}% from their long-run median, which is "+
			"allowed for",
		"The site was gauged in wetter or drier years than its neighbours' longer records show to be usual.")
	LowFloodsCensored = note("low_floods_censored",
		"maxima below {flow:3} count only as being below it, so the curve is a rough guide to them",
		"The lowest fifth of the gauged years, all zeros, and floods under a stated `low_outlier_threshold` cannot "+
			"bend the curve of the large floods.")
)
