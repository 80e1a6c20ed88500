-- How many sites each kind of request to a feed could name, when more proved
-- too many, and the day on which that was learnt.
CREATE TABLE feed_batch (
    request TEXT PRIMARY KEY,
    sites   INTEGER NOT NULL,
    day     INTEGER NOT NULL
) WITHOUT ROWID;

-- A peak with no date has 'undated 1', 'undated 2' and so on in its place,
-- which sort after every date. first_month is that of the kind of year of which
-- it is the peak, where its source says so.
ALTER TABLE peak ADD COLUMN first_month INTEGER;

DROP VIEW annual_peaks;
CREATE VIEW annual_peaks AS
SELECT r.site_id, r.variable, r.basis, CASE WHEN p.date < 'undated' THEN p.date END AS date, p.time, p.value, r.unit,
       p.codes, p.gage_height, p.gage_height_codes, p.highest_since, p.first_month
FROM record r JOIN peak p ON p.record_id = r.record_id;

DROP VIEW record_sources;
CREATE VIEW record_sources AS
SELECT r.site_id, r.variable, r.basis, 'daily' AS kind, s.location AS source, s.format, s.run_id,
       COUNT(*) AS row_count,
       date(MIN(d.day) * 86400, 'unixepoch') AS first_date, date(MAX(d.day) * 86400, 'unixepoch') AS last_date
FROM record r JOIN daily d ON d.record_id = r.record_id JOIN source s ON s.source_id = d.source_id
GROUP BY r.site_id, r.variable, r.basis, s.source_id
UNION ALL
SELECT r.site_id, r.variable, r.basis, 'peak', s.location, s.format, s.run_id, COUNT(*),
       MIN(CASE WHEN p.date < 'undated' THEN p.date END), MAX(CASE WHEN p.date < 'undated' THEN p.date END)
FROM record r JOIN peak p ON p.record_id = r.record_id JOIN source s ON s.source_id = p.source_id
GROUP BY r.site_id, r.variable, r.basis, s.source_id;

-- How each record's years are counted.
CREATE TABLE record_year (
    record_id          INTEGER PRIMARY KEY,
    first_month        INTEGER NOT NULL,
    season_first_month INTEGER,
    season_last_month  INTEGER
);

DROP VIEW records;
CREATE VIEW records AS
SELECT r.site_id, r.variable, r.basis, r.unit, r.days,
       (SELECT date(d.day * 86400, 'unixepoch') FROM daily d
        WHERE d.record_id = r.record_id AND d.value IS NOT NULL ORDER BY d.day LIMIT 1) AS first_date,
       (SELECT date(d.day * 86400, 'unixepoch') FROM daily d
        WHERE d.record_id = r.record_id AND d.value IS NOT NULL ORDER BY d.day DESC LIMIT 1) AS last_date,
       (SELECT COUNT(p.value) FROM peak p WHERE p.record_id = r.record_id) AS peaks,
       (SELECT MIN(p.date) FROM peak p WHERE p.record_id = r.record_id AND p.date < 'undated') AS first_peak_date,
       (SELECT MAX(p.date) FROM peak p WHERE p.record_id = r.record_id AND p.date < 'undated') AS last_peak_date,
       (SELECT m.synced_to FROM feed_mark m WHERE m.site_id = r.site_id AND r.variable = 'discharge'
        AND m.kind = CASE r.basis WHEN 'daily_mean' THEN 'daily' ELSE 'peak' END) AS synced_to,
       y.first_month, y.season_first_month, y.season_last_month
FROM record r LEFT JOIN record_year y ON y.record_id = r.record_id;

-- In the tables, the water year of an undated peak is a number below -100000.
DROP VIEW annual_maxima;
CREATE VIEW annual_maxima AS
SELECT r.site_id, r.variable, r.basis, CASE WHEN m.water_year > -100000 THEN m.water_year END AS water_year,
       m.date, m.value, r.unit, m.codes,
       CASE WHEN m.excluded_because IS NULL THEN 1 ELSE 0 END AS used, m.excluded_because,
       m.completeness, m.plotting_aep, 0 AS running
FROM record r JOIN annual_maximum m ON m.record_id = r.record_id
UNION ALL
SELECT r.site_id, r.variable, r.basis, m.water_year, m.date, m.value, r.unit, m.codes,
       0, 'the water year is not over', m.completeness, NULL, 1
FROM record r JOIN running_maximum m ON m.record_id = r.record_id;

DROP VIEW fit_observations;
CREATE VIEW fit_observations AS
SELECT r.site_id, r.variable, r.basis, o.method, CASE WHEN o.water_year > -100000 THEN o.water_year END AS water_year,
       o.kind, o.value, o.lower, o.upper, r.unit, o.aep AS plotting_aep, NULLIF(o.note, '') AS note
FROM record r JOIN fit_observation o ON o.record_id = r.record_id;

-- ams or pds. It is NULL in a fit of an earlier release, until the next analysis.
ALTER TABLE fit ADD COLUMN series TEXT;

-- The annual maxima that a fit takes otherwise than the series does.
CREATE TABLE fit_treatment (
    record_id  INTEGER NOT NULL,
    method     TEXT NOT NULL,
    water_year INTEGER NOT NULL,
    treatment  TEXT NOT NULL,
    reason     TEXT NOT NULL,
    PRIMARY KEY (record_id, method, water_year)
) WITHOUT ROWID;

-- The values that are no flood of the series ams or pds or, under running, of either.
CREATE TABLE other_value (
    record_id   INTEGER NOT NULL,
    series      TEXT NOT NULL,
    position    INTEGER NOT NULL,
    water_year  INTEGER,
    date        TEXT,
    value       DOUBLE PRECISION,
    value_count INTEGER NOT NULL,
    reason      TEXT NOT NULL,
    PRIMARY KEY (record_id, series, position)
) WITHOUT ROWID;

CREATE VIEW flood_ledger AS
SELECT r.site_id, r.variable, r.basis, f.method, CASE WHEN m.water_year > -100000 THEN m.water_year END AS water_year,
       m.date, m.value, r.unit, 1 AS value_count,
       COALESCE(t.treatment, CASE WHEN m.excluded_because IS NULL THEN 'used' ELSE 'left_out' END) AS treatment,
       NULLIF(COALESCE(t.reason, m.excluded_because), '') AS reason, 0 AS running
FROM record r
JOIN fit f ON f.record_id = r.record_id AND f.series = 'ams' AND f.skipped_because IS NULL
JOIN annual_maximum m ON m.record_id = r.record_id AND m.value IS NOT NULL
LEFT JOIN fit_treatment t ON t.record_id = r.record_id AND t.method = f.method AND t.water_year = m.water_year
UNION ALL
SELECT r.site_id, r.variable, r.basis, f.method, p.water_year, p.date, p.value, r.unit, 1, 'used', NULL, 0
FROM record r
JOIN fit f ON f.record_id = r.record_id AND f.series = 'pds' AND f.skipped_because IS NULL
JOIN pds_peak p ON p.record_id = r.record_id
UNION ALL
SELECT r.site_id, r.variable, r.basis, f.method, o.water_year, o.date, o.value, r.unit, o.value_count,
       'left_out', o.reason, CASE o.series WHEN 'running' THEN 1 ELSE 0 END
FROM record r
JOIN fit f ON f.record_id = r.record_id AND f.series IS NOT NULL AND f.skipped_because IS NULL
JOIN other_value o ON o.record_id = r.record_id AND o.series IN (f.series, 'running');

DELETE FROM description
WHERE view_name = 'annual_peaks' AND column_name = 'date' OR view_name = 'annual_maxima' AND column_name = 'completeness';

INSERT INTO description VALUES
('annual_peaks', 'date', 'The known parts: 1902, 1911-03 or 1950-04-12. A year alone is the water year. NULL for a peak with no date.'),
('annual_peaks', 'first_month', 'First month of the kind of year of which this is the peak. NULL if the source does not say.'),
('annual_maxima', 'water_year', 'By the record''s own kind of year: see records. NULL for a peak with no date.'),
('annual_maxima', 'completeness', 'Share of the days of the year, or of the gauge''s season, that are observed. NULL for a published peak.'),
('fit_observations', 'water_year', 'NULL for a peak with no date.'),
('records', 'first_month', 'First month of the record''s own years, 1 to 12. NULL until it is analysed.'),
('records', 'season_first_month', 'Month in which a seasonal gauge opens. NULL for a gauge that is kept all year.'),
('records', 'season_last_month', 'Last month in which a seasonal gauge is open.'),
('flood_ledger', '', 'What each fit made of every value of its record. For one method, value_count sums to the record''s days plus its peaks.'),
('flood_ledger', 'water_year', 'NULL for a peak with no date, and in a row of several values.'),
('flood_ledger', 'date', 'The known parts of the flood''s date.'),
('flood_ledger', 'value', 'The flood. NULL in a row of several values.'),
('flood_ledger', 'value_count', '1 for a flood. Values that are no flood, such as the other days of each year, share a row.'),
('flood_ledger', 'treatment', 'used, censored (it counts only as lying in a range, as a low outlier does) or left_out.'),
('flood_ledger', 'reason', 'Why it is censored or left out.'),
('flood_ledger', 'running', '1 for the values of the water year that is not over, else 0.');
