package finding

// Findings of water levels.
var (
	BeyondRating = caution("beyond_rating",
		"from the {return_period:%.4g}-year flood on, stages are extrapolated: the rating ends at "+
			"{top_flow:3} {unit}, {top_stage:%.2f} {stage_unit}",
		"Above its top the rating is continued as its highest third runs. A flood plain or a bridge would bend it, so "+
			"use a hydraulic model.")
)

// Findings of rivers that have changed.
var (
	RegulatedYearsAlone = note("regulated_years_alone",
		"The curve is that of the regulated river, from the years since {first_year}.",
		"The record ends in peaks with code 6 or C. To take other years, set `keep_regulated` and `first_year`.")
	CurveEnds = caution("graphical_curve_ends",
		"the graphical curve ends at the {return_period:%.4g}-year flood, and gives no rarer one",
		"A regulated curve can turn sharply up where the storage fills. Extend it with `curve_points` from routed "+
			"floods, or transform the unregulated curve.")
	NoOrderStatistic = caution("graphical_curve_unbounded",
		"from the {return_period:%.4g}-year flood on, the curve stops short of the upper limit, "+
			"so there is no interval",
		"The true flood may well be above the largest on record. Extend the curve with `curve_points`.")
	Transformed = note("transformed_to_regulated",
		"The floods are the unregulated ones, passed through a stated transform: {source}.",
		"The limits pass through it too, and leave out its own error.")
	BeyondTransform = caution("beyond_transform",
		"there is no regulated {return_period:%.4g}-year flood or limit, "+
			"as the transform ends at an unregulated {top:3}",
		"Route larger floods, and add them to the transform.")
	TrendingFloods = caution("floods_follow_a_trend",
		"the floods follow {covariate}, and hold only {when}",
		"A trend that is fitted to the record need not go on. Say why it should.")
	CovariateBeyondRecord = caution("trend_extrapolated",
		"{covariate} is taken to {value:%.6g}, outside the range of {least:%.6g} to {most:%.6g} in the record",
		"The floods extend the fitted trend, and their interval does not allow for its changing.")
	Allowance = caution("climate_allowance",
		"the floods include a climate allowance of {percent:%+.4g}% ({source}), which is stated and not estimated",
		"Floods and limits are multiplied alike. Give the floods without it too.")
	Extended = note("record_extended",
		"The record is extended by {years:#year} from gauge {donor}, whose logarithms correlate {correlation:%.2f} "+
			"with its own over {shared:#year}.",
		"MOVE.3, on as many years as the donor is worth (Bulletin 17C, appendix 8).")
	Mixed = note("mixed_populations",
		"The curve combines {populations}, each fitted by Bulletin 17C and taken as independent.",
		"In a year whose peak is another population's, a population's flood counts as being below that peak.")
)

// Findings of volumes.
var (
	VolumesReconciled = note("volumes_reconciled",
		"The durations' curves crossed, and were moved by up to {percent:%.1f}% so that they do not.",
		"A mean cannot rise with the duration, nor a volume fall.")
	VolumeAbovePeak = caution("volume_above_peak",
		"the {return_period:%.4g}-year mean over {days:#day} is above the peak of that probability",
		"The two records differ in their years, history or skew. Make them alike.")
	VolumesLackHistory = caution("volumes_lack_history",
		"the peaks' historic floods and thresholds are not in the curves of {days} days, which state none",
		"State what is known of those floods' volumes under `[[volumes.duration]]`.")
)

// Findings of a state-wide update.
var (
	UnexpectedSign = caution("coefficient_of_wrong_sign",
		"in region {region} the forced variable {variable} has the wrong sign at the {return_period:%.4g}-year flood",
		"It may stand in for another variable. Offer it, and do not force it.")
	InflatedVariance = caution("variables_collinear",
		"in region {region} the variable {variable} has a variance inflation of {inflation:%.1f}",
		"Above 5 the variables largely repeat each other, and their coefficients are unstable. Force fewer.")
	SteepExponent = caution("steep_exponent",
		"in region {region} floods go as {variable} to the power {exponent:%.1f}",
		"Beyond a power of 4 a small error in the variable swamps the estimate, and it seldom has a physical meaning.")
	EquationsCross = caution("equations_cross",
		"in region {region} the equations give a rarer flood that is smaller at {gauges:#gauge}",
		"Use fewer variables, or larger regions.")
)
