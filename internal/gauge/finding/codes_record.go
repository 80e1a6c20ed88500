package finding

// Findings of the record, and of what a fit made of its floods.
var (
	LargeFloodLeftOut = caution("large_flood_left_out",
		"the fit leaves out {floods:#flood} larger than most of those used: the largest is {largest:3} ({date}; "+
			"{reason}), against {largest_used:3} in the fit",
		"A flood above the median of those used is not in the fit, so the estimates may be low. The view "+
			"`flood_ledger` gives each with its reason. Complete its year, or state it in the site's `floods`.")
	UndatedLeftOut = caution("undated_peaks_left_out",
		"the fit leaves out {peaks:#peak} with no date, up to {largest:3} ({reason})",
		"Load the peaks with their years, which a spreadsheet or a data frame may have lost.")
	UndatedUsed = note("undated_peaks",
		"{undated} of the {peaks} peaks used have no date, and each counts as one gauged year",
		"They take no part in tests of trend, or in anything else that needs their years.")
	ManyDailyMeans = caution("peaks_are_daily_means",
		"{daily_means} of the {peaks} peaks used are daily averages (code 1), so the floods are lower than "+
			"instantaneous ones",
		"A tenth of the peaks or more are the highest daily mean of their year. Raise the floods by the ratio of peak "+
			"to daily flow at like gauges, unless the river rises slowly.")
	SomeDailyMeans = note("some_peaks_are_daily_means",
		"{daily_means} of the {peaks} peaks used are daily averages (code 1)",
		"Under a tenth of the peaks are the highest daily mean of their year.")
	SeasonalGauge = caution("seasonal_gauge",
		"the gauge is kept only from {season}, so the floods hold only if larger ones do not come while it is closed",
		"Most years lack the other months. Look for floods in them at gauges nearby. With `seasonal_gauges = false` "+
			"only whole years count.")
)
