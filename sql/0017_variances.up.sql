-- The variance of each flood of Bulletin 17C, and what the record is worth there.

CREATE TABLE fit_variance (
    record_id        INTEGER NOT NULL,
    method           TEXT NOT NULL,
    aep              DOUBLE PRECISION NOT NULL,
    variance_log10   DOUBLE PRECISION NOT NULL,
    equivalent_years DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (record_id, method, aep)
) WITHOUT ROWID;

CREATE VIEW quantile_variances AS
SELECT r.site_id, r.variable, r.basis, v.method, v.aep, c.value, v.variance_log10, v.equivalent_years, r.unit
FROM record r
JOIN fit_variance v ON v.record_id = r.record_id
JOIN curve_point c ON c.record_id = v.record_id AND c.method = v.method AND c.aep = v.aep
WHERE c.reported = 1;

INSERT INTO description VALUES
('quantile_variances', '', 'The variance of each flood of b17c and b17c-weighted.'),
('quantile_variances', 'value', 'The flood, as in quantiles.'),
('quantile_variances', 'variance_log10', 'The variance of its base-10 logarithm.'),
('quantile_variances', 'equivalent_years', 'The gauged years that would give that variance by themselves, with no censoring, history or regional information.');

UPDATE description SET description = 'The expected-probability adjustment, which allows for the sampling error of the curve: for the bulletins, and the Bayesian fits at a site.'
WHERE view_name = 'expected_probability' AND column_name = '';
UPDATE description SET description = 'The value that is exceeded with probability aep on average over the uncertainty of the curve. NULL for methods other than b17b, b17c and the Bayesian ones.'
WHERE view_name = 'design_floods' AND column_name = 'expected';
