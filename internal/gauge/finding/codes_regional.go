package finding

// Findings of a region and its sites.
var (
	Heterogeneous = caution("heterogeneous_region",
		"the region is definitely heterogeneous (H1 = {h1:%.2f})",
		"H1 is 2 or more, or the test that allows for correlation rejects homogeneity at 5%. Compare the site's own "+
			"curve, or redraw the region.")
	HeterogeneousPeaks = Heterogeneous.worded(
		"region {region} is definitely heterogeneous in its peaks over threshold (H1 = {h1:%.1f})")
	HeterogeneousCorrelatedPeaks = Heterogeneous.worded(
		"region {region} is heterogeneous in its peaks over threshold once intersite correlation is allowed for (p = " +
			"{p_value:%.2g})")
	HeterogeneousDonors = Heterogeneous.worded(
		"the gauges pooled for the growth curve are definitely heterogeneous (H1 = {h1:%.1f}); the intervals allow " +
			"for it")
	PossiblyHeterogeneous = caution("possibly_heterogeneous_region",
		"the region is possibly heterogeneous (H1 = {h1:%.2f})",
		"H1 is from 1 to 2. Compare the site's own curve.")
	PossiblyHeterogeneousPeaks = PossiblyHeterogeneous.worded(
		"region {region} is possibly heterogeneous in its peaks over threshold (H1 = {h1:%.1f})")
	PossiblyHeterogeneousDonors = PossiblyHeterogeneous.worded(
		"the gauges pooled for the growth curve are possibly heterogeneous (H1 = {h1:%.1f}); the intervals allow for " +
			"it")
	LawRejected = caution("law_rejected",
		"the region's test of fit rejects the {law} law (Z = {z:%.2f}, bivariate distance {distance:%.1f})",
		"The intervals take the law as right. Compare `regional-ams-best`.")
	WeibullRejected = LawRejected.worded(
		"a two-parameter Weibull does not fit the region: its L-skewness and L-kurtosis are {law_t3:%.2f} and " +
			"{law_t4:%.2f}, against the region's {t3:%.2f} and {t4:%.2f}")
	Discordant = caution("discordant_site",
		"the site is discordant with its region (D = {discordancy:%.2f}), so the growth curve may not suit it",
		"The site's L-moment ratios are far from the others'. Check its record.")
	NotPooled = caution("site_not_pooled",
		"the site takes the growth curve but is not pooled: {reason}",
		"The site's record sets its index flood alone.")
	Regulated = caution("regulated_site",
		"some of the site's peaks are coded as regulated or urban, and a regional curve describes natural floods",
		"Some peaks bear code 5, 6 or C. Decide whether the natural flood is the one wanted.")
	UnlikeZeros = caution("unlike_dry_years",
		"the site has {dry_years} years of zero where its region would have {expected:%.0f}, so its common floods "+
			"are misjudged",
		"Take common floods from the site's own curve.")
	CorrelatedSites = caution("correlated_sites",
		"the model takes the sites as independent, but their correlation is {correlation:%.2f}, so its intervals are "+
			"too narrow",
		"Prefer an index-flood method, whose intervals allow for correlation.")
	NoDiscordancy = note("no_discordancy",
		"{reason}",
		"Why the discordancy of the sites cannot be measured.")
	RegionUntested = note("region_untested",
		"{reason}",
		"Why the region cannot be tested.")
	LawChosen = note("law_chosen",
		"{reason}",
		"Why the region's tests chose this law.")
	LogisticForKappa = note("law_stands_in",
		"no kappa fits these ratios, so its limit, the generalised logistic, stands in",
		"The law asked for cannot have these L-moment ratios, and its nearest case is used.")
	LogisticForKappaInTests = LogisticForKappa.worded(
		"no kappa fits the regional ratios, so the tests simulate the generalised logistic")
	ParetoForWakeby = LogisticForKappa.worded(
		"no full Wakeby fits these ratios, so its special case, the generalised Pareto, stands in")
	PooledCurve = note("pooling",
		"the growth curve pools {sites:#site} with {station_years} station-years",
		"What is borrowed, and from how many sites.")
	PooledShape = PooledCurve.worded(
		"the {law} law has the site's own L-CV, and the shape of {sites:#site} with {station_years} station-years")
	PooledAcrossRegions = PooledCurve.worded(
		"the {law} law has the L-CV of {scale_sites:#site} with {scale_station_years} station-years, and the shape " +
			"of {sites:#site} with {station_years} station-years; the tests are those of region {region}")
	PooledWeibull = PooledCurve.worded(
		"the shape pools {sites:#site} with {station_years} station-years; intervals are from the asymptotic variance")
	IndexFlood = note("index_flood",
		"the index flood is the site's {index}; location and scale are those of a curve whose mean is 1",
		"What scales the growth curve.")
	SimulatedIntervals = note("simulated_intervals",
		"intervals are from {runs} simulated regions, with the index flood's error, the scatter between sites and a "+
			"correlation of {correlation:%.2f}",
		"What the intervals allow for.")
	RegionalWeight = note("regional_weight",
		"the region has {shape_percent:%.0f}% of the weight in the shape, by {shape_source}, and "+
			"{mean_percent:%.0f}% in the mean excess, by {mean_source}",
		"How far empirical Bayes moves the site's parameters towards the region's.")
	PosteriorMeans = note("posterior_means",
		"floods are posterior means; the weights are those of the linear estimator, and the posterior leans more on "+
			"the region where the site's mean excess lies far below its prior",
		"The weights of `regional_weight` are only a guide to this fit.")
	Blended = note("blend",
		"the mean of {site_method} and {region_method}",
		"The two estimates that are averaged.")
	BlendedValues = Blended.worded(
		"the mean of {site_method} and {region_method}, whose 100-year values are {site_flood:3} and " +
			"{region_flood:3} {unit}")
	RegionAlone = note("region_alone",
		"the region's estimate ({method}) stands alone, as the site has none: {reason}",
		"The blend lacks the site's part.")
	SiteAlone = note("site_alone",
		"the site's estimate ({method}) stands alone, as the region has none: {reason}",
		"The blend lacks the region's part.")
)

// Findings of published curves and the Flood Studies Report.
var (
	PublishedGrowth = note("growth_curve",
		"the growth curve is that of {source}, whose error is not known, so its floods have no intervals",
		"Whose growth curve is used.")
	RegionalGrowth = PublishedGrowth.worded(
		"the growth curve is the GEV of region {region}")
	NoGrowth = note("no_growth_curve",
		"there is no growth curve: {reason}",
		"Floods that need one are left out. State a curve under `[published]`.")
	CurveSource = note("curve_source",
		"return periods {reach} come from {source}",
		"Which curve gives which floods.")
	CurveLacking = note("curve_lacking",
		"floods that need {source} are left out where it gives none",
		"The curve that the procedure prescribes does not reach every probability.")
	CurveRaised = caution("curve_raised",
		"{source} would put rarer floods below the {return_period:%.4g}-year flood, so it is raised by "+
			"{percent:%.0f}% to meet it",
		"Two curves disagree where they meet. Compare them.")
	MeanAugmented = note("mean_flood_borrowed",
		"the mean annual flood is augmented from {donor} (correlation {correlation:%.2f})",
		"Other gauges improve the mean of a short record.")
	MeanByArea = MeanAugmented.worded(
		"the region's regression on drainage area has {percent:%.0f}% of the weight in the mean annual flood")
)

// Findings of regressions on the characteristics of catchments.
var (
	OutsideRange = caution("outside_range",
		"{characteristic} is {value:%.6g}, outside the gauges' range of {least:%.6g} to {most:%.6g} {unit}",
		"The regression is extrapolated. Check the value and its unit.")
	Remote = caution("remote_place",
		"the place is outside the range of the gauges used: the nearest is {distance_km:%.0f} km away, and none is "+
			"more than {spacing_km:%.0f} km from another",
		"The gauges may not describe the place. Load nearer ones.")
	NoPosition = caution("no_position",
		"the place or the gauges used have no position, so nothing shows that they lie near each other",
		"Give latitudes and longitudes.")
	UnknownDescriptor = caution("descriptor_unused",
		"{descriptor} is not used, since no gauge around has a descriptor of that name",
		"Check the descriptor's name and value.")
	DescriptorNotPositive = UnknownDescriptor.worded(
		"{descriptor} is not used: it is {value}, outside the gauges' range, which is all above zero")
	CommonFloodsLeftOut = caution("common_floods_left_out",
		"{method} leaves out floods so common that the gauges around have next to no flow at them",
		"Some of the probabilities asked for have no estimate.")
	RegressionsCross = caution("regressions_cross",
		"the regression lines cross at this place, so a rarer flood was raised to the one before it",
		"Compare the index-flood curve.")
	DailyMeans = caution("daily_means",
		"these are daily means, which are lower than the instantaneous peaks that a structure faces",
		"Load annual peaks for the gauges around.")
)
