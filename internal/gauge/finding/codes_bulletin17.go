package finding

// Findings of the years, as Bulletin 17 reads them.
var (
	LaterPeaks = caution("later_peaks_left_out",
		"the period of analysis ends in {last_year}, which leaves out {peaks:#later peak}; set last_year to take in "+
			"later years",
		"The settings or a PeakFQ file end the period before the record ends.")
	ThresholdCut = caution("threshold_outside_period",
		"the threshold for {period} is used only as far as it lies within the period of analysis",
		"Widen `first_year` and `last_year` to use all of it.")
	ThresholdAssumed = caution("threshold_assumed",
		"no perception threshold is stated for the historic record of {period}: it is assumed that every flood of "+
			"{threshold:3} or more, its smallest historic peak, was recorded",
		"The weight of the historic floods rests on an assumption. State the site's `thresholds`.")
	StageOnly = caution("stage_only_year",
		"water year {year} has a stage but no discharge, and is taken as below its threshold of {threshold:3}; state "+
			"an interval if the flood was larger",
		"A flood may be missing from the fit. State it in the site's `floods`.")
	ZeroThreshold = caution("zero_threshold",
		"the historic peak of {year} has a perception threshold of zero, so it weighs as much as a gauged year",
		"State the least flood that would have been recorded then.")
	BelowPerception = caution("peak_below_threshold",
		"the peak of {year} is below its perception threshold of {threshold:3}",
		"A flood was recorded that the threshold says would not have been. Correct one of them.")
	CountedFloods = note("counted_floods",
		"{floods:#flood} above {threshold:3} in {period}, of unknown date, are listed in the first free years of "+
			"that period. The fit depends on their number alone.",
		"A threshold states `exceeded`.")
	YearsRead = note("years_read",
		"years: {gauged} gauged, {historic} of historical floods, {below_threshold} known only to have stayed below "+
			"a threshold",
		"The kinds of year that the likelihood holds.")
	SettingsFile = note("settings_from_file",
		"The site's settings come from {file}, where the configuration does not override them.",
		"A PeakFQ file bears on the fit.")
	BulletinOnDailyMeans = note("bulletin_on_daily_means",
		"The bulletin is meant for instantaneous peaks. Here it is applied to daily means, for comparison with the "+
			"other methods.",
		"The record is one of daily means.")
)

// Findings of the skew.
var (
	StationSkew = note("station_skew",
		"Station skew {station:%.3f} (mean square error {station_mse:%.3f}), with no regional skew.",
		"The curve has the record's own skew.")
	WeightedSkew = note("weighted_skew",
		"Weighted skew {skew:%.3f}: the station skew {station:%.3f} (mean square error {station_mse:%.3f}) with the "+
			"regional skew {regional:%.3f} (mean square error {regional_mse:%.3f}) {source}.",
		"The curve has a weighted mean of the station and regional skews.")
	RegionalSkew = note("regional_skew",
		"Regional skew only: the regional skew {regional:%.3f} (mean square error {regional_mse:%.3f}) {source}, in "+
			"place of the station skew {station:%.3f}.",
		"The curve has the regional skew.")
	SkewWeighting = note("skew_weighting",
		"The skews are weighted by PeakFQ's {rule} rule.",
		"The rule that weights the two skews.")
	NoRegionalSkew = caution("no_regional_skew",
		"the {option} skew was asked for, but no regional skew is known, so the station skew is used",
		"Set `regional_skew`.")
	SkewErrorAssumed = caution("skew_error_assumed",
		"the regional skew has no stated error, so it is given the mean square error of the national map, {mse}",
		"Set `regional_skew_mse`.")
	SkewErrorOfExactPeaks = caution("skew_error_of_exact_peaks",
		"the error of the station skew is taken from the exactly known peaks alone, as the censored record gives none",
		"The weight of the station skew is approximate.")
	NoHWNWeight = caution("no_hwn_weight",
		"the skews are weighted by inverse mean square error, as the HWN weight does not exist for this record",
		"The simpler rule of weighting stands in.")
	SkewAtFloor = caution("skew_at_floor",
		"the skew is held at its lower bound of {skew}",
		"The record asks for a still lower skew. Look for low outliers.")
	NoLimits = caution("no_confidence_limits",
		"the record is too short or too heavily censored for confidence limits",
		"The floods have no intervals.")
)

// Findings of Bulletin 17B alone.
var (
	HighOutliers = caution("high_outliers_unweighted",
		"{outliers:#high outlier} above {threshold:3} kept at ordinary weight, for want of historic information",
		"Find out for how long these floods were the largest, and state it.")
	ManyYearsDropped = caution("many_years_dropped",
		"{percent:%.0f}% of the years are zero, below the gauge base or low outliers; the conditional probability "+
			"adjustment is meant for at most 25%",
		"Prefer Bulletin 17C.")
	SyntheticSkew = caution("synthetic_skew_out_of_range",
		"the synthetic skew, {skew:%.2f}, is outside the range of its formula, -2.0 to 2.5",
		"Prefer Bulletin 17C.")
	ShortHistoricPeriod = caution("short_historic_period",
		"the historic period of {years:#year} is shorter than the record, and is ignored",
		"Correct `historic_period`.")
	CensoredYearsUnused = caution("censored_years_unused",
		"Bulletin 17B cannot use {years:#year} known only to be below a threshold",
		"Bulletin 17C uses them.")
	SkewTakenAsKnown = note("skew_taken_as_known",
		"The interval takes the skew as known, and so understates the uncertainty of rare floods.",
		"Bulletin 17C's interval allows for the error of the skew.")
)
