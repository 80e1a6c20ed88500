-- Ratings, the stages of the design floods, and each site's effect on its region's heterogeneity.

CREATE TABLE rating (
    site_id     TEXT PRIMARY KEY,
    unit        TEXT NOT NULL,
    stage_unit  TEXT NOT NULL,
    logarithmic INTEGER NOT NULL,
    digest      BIGINT NOT NULL
) WITHOUT ROWID;

CREATE TABLE rating_point (
    site_id      TEXT NOT NULL,
    stage        DOUBLE PRECISION NOT NULL,
    flow         DOUBLE PRECISION NOT NULL,
    stage_offset DOUBLE PRECISION NOT NULL,
    PRIMARY KEY (site_id, stage)
) WITHOUT ROWID;

CREATE TABLE design_stage (
    record_id     INTEGER NOT NULL,
    aep           DOUBLE PRECISION NOT NULL,
    flow          DOUBLE PRECISION NOT NULL,
    stage         DOUBLE PRECISION NOT NULL,
    lower         DOUBLE PRECISION,
    upper         DOUBLE PRECISION,
    beyond_rating INTEGER NOT NULL,
    PRIMARY KEY (record_id, aep)
) WITHOUT ROWID;

CREATE VIEW ratings AS
SELECT g.site_id, p.stage, g.stage_unit, p.flow, g.unit, g.logarithmic, p.stage_offset
FROM rating g JOIN rating_point p ON p.site_id = g.site_id;

CREATE VIEW design_stages AS
SELECT r.site_id, r.variable, r.basis, s.aep, 1 / s.aep AS return_period, s.stage, s.lower, s.upper, g.stage_unit,
       s.flow, r.unit, s.beyond_rating
FROM record r
JOIN design_stage s ON s.record_id = r.record_id
JOIN rating g ON g.site_id = r.site_id;

ALTER TABLE region_site ADD COLUMN h1_without DOUBLE PRECISION;

DROP VIEW region_sites;
CREATE VIEW region_sites AS
SELECT g.name AS region, g.variable, g.basis, s.series, r.site_id, s.discordancy, s.discordant, x.critical_discordancy,
       s.n, s.index_flood, r.unit, s.t, s.t3, s.t4, s.weight, s.regulated, s.withheld_because, m.reason, s.h1_without
FROM region g
JOIN region_member m ON m.region_id = g.region_id
JOIN record r ON r.record_id = m.record_id
JOIN region_site s ON s.region_id = m.region_id AND s.record_id = m.record_id
JOIN region_test x ON x.region_id = s.region_id AND x.series = s.series;

INSERT INTO description VALUES
('ratings', '', 'The points of each site''s rating of stage and discharge.'),
('ratings', 'stage', 'The water level, above the gauge''s own datum.'),
('ratings', 'stage_unit', 'ft or m.'),
('ratings', 'flow', 'The discharge at that stage.'),
('ratings', 'logarithmic', '1 if the rating is straight between its points in the logarithms of flow and of stage above the offset; 0 if as they stand.'),
('ratings', 'stage_offset', 'The offset of the stretch that ends at this point.'),
('design_stages', '', 'The stage of each design flood, at sites with a rating.'),
('design_stages', 'basis', 'That of the record. The stages of daily_mean are those of its floods converted to peaks.'),
('design_stages', 'stage', 'The water level, above the gauge''s own datum.'),
('design_stages', 'lower', 'The stage of the flood''s lower limit. The error of the rating is not in it.'),
('design_stages', 'upper', 'The stage of its upper limit, which may be above the rating''s top even if the flood is not.'),
('design_stages', 'stage_unit', 'ft or m.'),
('design_stages', 'flow', 'The peak discharge.'),
('design_stages', 'beyond_rating', '1 if the flood is above the rating''s top, so that its stage is extrapolated.'),
('region_sites', 'h1_without', 'The region''s H1 were this site left out. NULL unless H1 is 1 or more, and the site counts.');
