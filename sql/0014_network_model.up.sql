-- The network model's account of each site, and what it adds to the design floods and the backtest.

CREATE TABLE account_flood (
    record_id        INTEGER NOT NULL,
    method           TEXT NOT NULL,
    aep              DOUBLE PRECISION NOT NULL,
    expected         DOUBLE PRECISION NOT NULL,
    record_value     DOUBLE PRECISION,
    record_lower     DOUBLE PRECISION,
    record_upper     DOUBLE PRECISION,
    neighbours_value DOUBLE PRECISION,
    neighbours_lower DOUBLE PRECISION,
    neighbours_upper DOUBLE PRECISION,
    PRIMARY KEY (record_id, method, aep)
) WITHOUT ROWID;

CREATE TABLE account_lender (
    record_id    INTEGER NOT NULL,
    method       TEXT NOT NULL,
    neighbour_id TEXT NOT NULL,
    distance_km  DOUBLE PRECISION NOT NULL,
    weight       DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (record_id, method, neighbour_id)
) WITHOUT ROWID;

CREATE TABLE account_law (
    record_id    INTEGER NOT NULL,
    method       TEXT NOT NULL,
    law          TEXT NOT NULL,
    title        TEXT NOT NULL,
    prior_weight DOUBLE PRECISION NOT NULL,
    weight       DOUBLE PRECISION NOT NULL,
    median       DOUBLE PRECISION NOT NULL,
    dispersion   DOUBLE PRECISION NOT NULL,
    shape        DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (record_id, method, law)
) WITHOUT ROWID;

-- The cautions of the recommendation itself, each ending in a line break.
CREATE TABLE design_warning (
    record_id INTEGER PRIMARY KEY,
    warnings  TEXT NOT NULL
);

-- The version of the rule that chose.
ALTER TABLE design_choice ADD COLUMN rule INTEGER NOT NULL DEFAULT 1;

ALTER TABLE backtest_score ADD COLUMN skill_over_rival DOUBLE PRECISION;
ALTER TABLE backtest_score ADD COLUMN skill_over_rival_lower DOUBLE PRECISION;
ALTER TABLE backtest_score ADD COLUMN skill_over_rival_upper DOUBLE PRECISION;

DROP VIEW design_floods;
CREATE VIEW design_floods AS
SELECT r.site_id, r.variable, r.basis, f.method, f.region, c.aep, 1 / c.aep AS return_period,
       c.value, c.lower, c.upper, r.unit, f.run_id, d.reason,
       COALESCE(w.warnings || f.warnings, substr(w.warnings, 1, length(w.warnings) - 1), f.warnings) AS warnings,
       COALESCE(a.expected, e.value) AS expected
FROM record r
JOIN design_choice d ON d.record_id = r.record_id
JOIN fit f ON f.record_id = d.record_id AND f.method = d.method
JOIN curve_point c ON c.record_id = f.record_id AND c.method = f.method
LEFT JOIN design_warning w ON w.record_id = r.record_id
LEFT JOIN account_flood a ON a.record_id = c.record_id AND a.method = c.method AND a.aep = c.aep
LEFT JOIN fit_expected e ON e.record_id = c.record_id AND e.method = c.method AND e.aep = c.aep
WHERE c.reported = 1;

DROP VIEW backtest_scores;
CREATE VIEW backtest_scores AS
SELECT variable, basis, method, fitting_years, aep, 1 / aep AS return_period, sites, scored_years, refused_share,
       score, score_lower, score_upper, skill, skill_lower, skill_upper,
       exceedances, exceedances_lower, exceedances_upper, aep * scored_years AS expected_exceedances, run_id,
       skill_over_rival, skill_over_rival_lower, skill_over_rival_upper
FROM backtest_score;

CREATE VIEW network_evidence AS
SELECT r.site_id, r.variable, r.basis, a.aep, 1 / a.aep AS return_period, c.value, c.lower, c.upper, a.expected,
       a.record_value, a.record_lower, a.record_upper, a.neighbours_value, a.neighbours_lower, a.neighbours_upper,
       r.unit, f.years AS record_years, s.value AS neighbours_worth_years
FROM record r
JOIN account_flood a ON a.record_id = r.record_id
JOIN curve_point c ON c.record_id = a.record_id AND c.method = a.method AND c.aep = a.aep
JOIN fit f ON f.record_id = a.record_id AND f.method = a.method
JOIN fit_statistic s ON s.record_id = a.record_id AND s.method = a.method AND s.name = 'neighbours_worth_years';

CREATE VIEW network_neighbours AS
SELECT r.site_id, r.variable, r.basis, a.neighbour_id, a.distance_km, a.weight
FROM record r JOIN account_lender a ON a.record_id = r.record_id;

CREATE VIEW network_laws AS
SELECT r.site_id, r.variable, r.basis, a.law, a.title, a.prior_weight, a.weight, a.median, a.dispersion, a.shape, r.unit
FROM record r JOIN account_law a ON a.record_id = r.record_id;

DELETE FROM description WHERE view_name = 'design_floods' AND column_name IN ('reason', 'warnings')
    OR view_name = 'backtest_scores' AND column_name = 'method'
    OR view_name = 'design_flood_changes' AND column_name = 'cause';

INSERT INTO description VALUES
('design_floods', 'reason', 'What the floods rest on at this site, or why this method is recommended.'),
('design_floods', 'warnings', 'The messages of the cautions, one a line. NULL if none.'),
('design_floods', 'expected', 'The value that is exceeded with probability aep on average over the uncertainty of the curve. NULL for methods other than network-ams-bayes and b17b.'),
('design_flood_changes', 'cause', 'As in changes, or change of method where a new release recommends another.'),
('backtest_scores', 'method', 'The method. recommended is the rule of design_floods; b17c-regional-skew has a regional skew fitted to the same years; *-expected is the expected-probability flood; ungauged-* are estimates made without the site.'),
('backtest_scores', 'skill_over_rival', 'The skill over b17c-regional-skew. NULL if no regional skew could be fitted.'),
('backtest_scores', 'skill_over_rival_lower', 'Lower end of its 90% interval.'),
('backtest_scores', 'skill_over_rival_upper', 'Upper end of that interval.'),
('network_evidence', '', 'The floods of network-ams-bayes, beside what the record alone and the other gauges alone say.'),
('network_evidence', 'value', 'The posterior median of the value exceeded with probability aep.'),
('network_evidence', 'expected', 'The value that is exceeded with probability aep on average over the posterior.'),
('network_evidence', 'record_value', 'The value from the site''s whole record, under the wide built-in prior.'),
('network_evidence', 'record_lower', 'Lower end of its interval.'),
('network_evidence', 'record_upper', 'Upper end of its interval.'),
('network_evidence', 'neighbours_value', 'The value from the other gauges, as if the site had none. NULL if they say too little.'),
('network_evidence', 'neighbours_lower', 'Lower end of its interval.'),
('network_evidence', 'neighbours_upper', 'Upper end of its interval.'),
('network_evidence', 'record_years', 'The site''s gauged years.'),
('network_evidence', 'neighbours_worth_years', 'Further gauged years that would narrow the 1% flood as much as the other gauges do.'),
('network_neighbours', '', 'The gauges, up to eight, that count most in each site''s prior.'),
('network_neighbours', 'neighbour_id', 'The gauge''s site_id.'),
('network_neighbours', 'distance_km', 'How far away it is.'),
('network_neighbours', 'weight', 'Its share of the prior, as a mean over median, dispersion and shape. The rest is that of other gauges and of the regression.'),
('network_laws', '', 'The laws that network-ams-bayes weighs at each site.'),
('network_laws', 'law', 'gev, glo, log-glo or log-gno.'),
('network_laws', 'title', 'The law in words.'),
('network_laws', 'prior_weight', 'Its weight from the other gauges.'),
('network_laws', 'weight', 'Its weight once the site''s record is read.'),
('network_laws', 'median', 'The median annual maximum, at the posterior mean.'),
('network_laws', 'dispersion', 'The rise of the curve for one standard normal deviate at the median, as a share of the median.'),
('network_laws', 'shape', 'Hosking''s k: negative is a heavy upper tail. For a log law it is that of the logarithms.');
