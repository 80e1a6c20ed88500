package finding

// Findings of weighting with a published regression.
var (
	WeightedWithRegression = note("weighted_with_regression",
		"The gauge's floods are weighted with a regression estimate by the inverse variances of their logarithms. "+
			"The regression is from {source}.",
		"Bulletin 17C, appendix 9. It takes the two estimates as independent.")
	OutsideEquations = caution("outside_equation_range",
		"{variable} is {value:%.4g}, outside the range of {least:%g} to {most:%g} that the equations were fitted over",
		"The regression is an extrapolation, and its error is larger than stated. Check the value and its unit.")
	RegressionDisagrees = caution("regression_disagrees",
		"the regression's {return_period:%.4g}-year flood is {ratio:%.2f} times the gauge's, which is {apart:%.1f} "+
			"standard errors apart",
		"The two should not be averaged unexamined. Check units, basin characteristics and regulation.")
	BeyondRegression = caution("beyond_regression",
		"there is no weighted {return_period:%.4g}-year flood, as the regression does not reach that probability",
		"Give the regression's estimate there, or use `b17c`.")
	RegressionInterpolated = note("regression_interpolated",
		"The regression's {return_period:%.4g}-year flood is read between its neighbours on lognormal paper.",
		"The regression has no estimate of its own at that probability.")
)

// Findings of transfer along a stream.
var (
	FarFromGauge = caution("far_from_gauge",
		"the place has {ratio:%.3g} times the gauge's area, outside the range of 0.5 to 1.5 in which floods may be "+
			"transferred",
		"A regression, if there is one, stands alone. Without one the floods are a rough guide only.")
	FarFromBothGauges = FarFromGauge.worded(
		"the place has {ratio:%.3g} and {second_ratio:%.3g} times the gauges' areas, both outside the range of 0.5 " +
			"to 1.5 in which floods may be transferred")
	ExponentAssumed = caution("exponent_assumed",
		"no exponent is stated and no regression gives one, so floods are taken as proportional to area",
		"Floods usually grow more slowly than area, so this understates them upstream. State the exponent.")
	RegressionPulls = RegressionDisagrees.worded(
		"at the place the regression's {return_period:%.4g}-year flood is {ratio:%.2f} times the one scaled from the " +
			"gauge, and moves it by {percent:%+.0f}%")
	NotTransferred = caution("not_transferred",
		"the {return_period:%.4g}-year flood is not transferred, as the regression or the second gauge has none",
		"Give the missing estimate.")
	FloodsShrinkDownstream = caution("floods_shrink_downstream",
		"the gauge with the larger area has the smaller floods",
		"Storage between the gauges, or records of different periods, may explain it. Check that they share a stream.")
	CautionAtGauge = caution("caution_at_gauge", "at gauge {site}, {caution}",
		"A caution of the gauge's design floods holds for those that are made from them.")
	TransferredLimits = note("transferred_limits",
		"The limits at the place are carried over as the floods are, and leave out the error of the transfer itself.",
		"They are narrower than the true uncertainty.")
)

// Findings of the Bayesian fits at a site.
var (
	PriorsUsed = note("priors",
		"The floods are posterior medians, and the parameters posterior means. Priors: {priors}.",
		"Every prior of the fit, the flat ones too.")
	LowFloodsCounted = LowFloodsCensored.worded("Floods below {flow:3} count only as being below it.")
	NoPosteriorMode  = caution("no_posterior_mode",
		"the posterior rises all the way to a curve whose bound lies on a recorded flood, so it has no mode",
		"The law suits the record badly. Censor the low floods, or give the shape or skew a prior.")
)

// Findings of a study.
var (
	GaugedYearsAlone = StageUnused.worded(
		"the method fits the gauged years alone, and leaves out what is known of {years:#other year}")
	RecordTestFails = caution("record_test_fails",
		"the test {test:%q} rejects, at p = {p_value:%.2g}, that the gauged peaks are independent and alike",
		"Look for a change in the basin or the rating, and try a scenario with a shorter period.")
	PriorOfOtherYears = caution("prior_of_other_years",
		"the scenario chooses its own years, and the neighbours' allowance for wet and dry years is that of the years "+
			"which the nightly run uses",
		"Give the site the same period in the configuration, and analyse again.")
	ValuesOfGauge = caution("values_of_gauge",
		"the regression takes {variables} from the gauge's basin",
		"Give the place's own basin characteristics.")
	PeakFQDiffers = caution("peakfq_files_differ",
		"the files for PeakFQ do not give this curve back: {reason}",
		"Its formats cannot hold this record exactly. Give the reviewer the listing of peaks as well.")
)
