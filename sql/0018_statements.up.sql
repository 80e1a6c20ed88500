-- What every source has said, and what has been taken back. The records are a function of these.

-- Every record that is or ever was, or that a source names under another site's id. Its number is never used again.
CREATE TABLE known_record (
    record_id INTEGER PRIMARY KEY,
    site_id   TEXT NOT NULL,
    variable  TEXT NOT NULL,
    basis     TEXT NOT NULL,
    unit      TEXT NOT NULL,
    UNIQUE (site_id, variable, basis)
);
INSERT INTO known_record SELECT record_id, site_id, variable, basis, unit FROM record;

-- What a source said in one run, under the site id that it used. Rows are only ever added. With a record_id, body is
-- that record's days; with 0, it is all else. A row with no source holds the days that a change displaced.
CREATE TABLE statement (
    site_id   TEXT NOT NULL,
    position  INTEGER NOT NULL,
    record_id INTEGER NOT NULL,
    source_id INTEGER NOT NULL,
    run_id    INTEGER NOT NULL,
    age       INTEGER NOT NULL,
    last_day  INTEGER NOT NULL,
    body      BLOB NOT NULL,
    PRIMARY KEY (site_id, position)
) WITHOUT ROWID;

-- The sites and records that each source has ever spoken of. record_id is 0 for the site itself.
ALTER TABLE supply RENAME TO earlier_supply;
CREATE TABLE supply (
    source_id INTEGER NOT NULL,
    site_id   TEXT NOT NULL,
    record_id INTEGER NOT NULL,
    CONSTRAINT supply_key PRIMARY KEY (source_id, site_id, record_id)
) WITHOUT ROWID;
INSERT INTO supply
SELECT s.source_id, r.site_id, r.record_id FROM earlier_supply s JOIN record r ON r.record_id = s.record_id
UNION SELECT source_id, site_id, 0 FROM site_claim
UNION SELECT source_id, site_id, 0 FROM descriptor
UNION SELECT source_id, site_id, 0 FROM site_specification;
DROP TABLE earlier_supply;

-- size is 0 where it is not known.
ALTER TABLE source ADD COLUMN size BIGINT NOT NULL DEFAULT 0;
ALTER TABLE source ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE feed_mark ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0;
ALTER TABLE run ADD COLUMN undone_by INTEGER;

-- A file's row of source as each run that read it left it.
CREATE TABLE file_load (
    source_id      INTEGER NOT NULL,
    load_run_id    INTEGER NOT NULL,
    format         TEXT NOT NULL,
    digest         TEXT NOT NULL,
    reading        TEXT NOT NULL,
    size           BIGINT NOT NULL,
    run_id         INTEGER NOT NULL,
    complete       INTEGER NOT NULL,
    rows_stored    INTEGER NOT NULL,
    rows_duplicate INTEGER NOT NULL,
    rows_skipped   INTEGER NOT NULL,
    PRIMARY KEY (source_id, load_run_id)
) WITHOUT ROWID;

-- Earlier releases did not note which run added a value. If a file's last load stored as many as it ever gave, that
-- one did. Otherwise the run is 0.
INSERT INTO file_load
SELECT s.source_id, CASE WHEN COALESCE(given.n, 0) <= s.rows_stored THEN s.run_id ELSE 0 END,
       s.format, s.digest, s.reading, 0, s.run_id, s.complete, s.rows_stored, s.rows_duplicate, s.rows_skipped
FROM source s LEFT JOIN (
    SELECT source_id, SUM(n) AS n FROM (
        SELECT source_id, COUNT(*) AS n FROM daily GROUP BY record_id, source_id
        UNION ALL SELECT source_id, COUNT(*) FROM peak GROUP BY source_id
        UNION ALL SELECT old_source_id, COUNT(*) FROM revision GROUP BY old_source_id) counts
    GROUP BY source_id) given ON given.source_id = s.source_id
WHERE s.kind = 'file';

-- The sites of an earlier release whose statements are yet to be worked out, and that release's last run.
CREATE TABLE inherited_site (
    site_id TEXT PRIMARY KEY
) WITHOUT ROWID;
INSERT INTO inherited_site SELECT site_id FROM site UNION SELECT site_id FROM site_specification;

CREATE TABLE inheritance (
    last_run INTEGER NOT NULL
);
INSERT INTO inheritance SELECT MAX(run_id) FROM run HAVING COUNT(*) > 0;

-- The paths of ingests that were cut short.
CREATE TABLE unfinished_path (
    location TEXT PRIMARY KEY,
    run_id   INTEGER NOT NULL
) WITHOUT ROWID;

-- A run that forgot sources, undid a run, or removed, renamed or merged a site.
CREATE TABLE amendment (
    run_id        INTEGER PRIMARY KEY,
    action        TEXT NOT NULL,
    undone_run_id INTEGER NOT NULL,
    site_id       TEXT NOT NULL,
    into_id       TEXT NOT NULL
);
CREATE INDEX amendment_by_site ON amendment (site_id);

-- depth is how many folders above the file the path was that was forgotten.
CREATE TABLE forgotten (
    run_id    INTEGER NOT NULL,
    source_id INTEGER NOT NULL,
    depth     INTEGER NOT NULL,
    PRIMARY KEY (run_id, source_id)
) WITHOUT ROWID;

-- What amendments changed besides single values.
CREATE TABLE site_revision (
    site_id   TEXT NOT NULL,
    run_id    INTEGER NOT NULL,
    attribute TEXT NOT NULL,
    old_value DOUBLE PRECISION,
    new_value DOUBLE PRECISION,
    old_text  TEXT,
    new_text  TEXT
);
CREATE INDEX site_revision_by_site ON site_revision (site_id);

DROP VIEW revisions;
CREATE VIEW revisions AS
SELECT v.run_id, r.site_id, r.variable, r.basis, v.date, v.old_value, v.new_value, r.unit, v.kind, v.old_date,
       v.old_approved, v.new_approved, v.old_codes, v.new_codes,
       (SELECT location FROM source WHERE source_id = v.old_source_id) AS old_source,
       (SELECT location FROM source WHERE source_id = v.new_source_id) AS new_source,
       CAST(NULL AS text) AS attribute
FROM known_record r JOIN revision v ON v.record_id = r.record_id
UNION ALL
SELECT run_id, site_id, CAST(NULL AS text), CAST(NULL AS text), CAST(NULL AS text), old_value, new_value,
       CAST(NULL AS text), CAST('site' AS text), CAST(NULL AS text), CAST(NULL AS integer), CAST(NULL AS integer),
       old_text, new_text, CAST(NULL AS text), CAST(NULL AS text), attribute
FROM site_revision;

DROP VIEW sources;
CREATE VIEW sources AS
SELECT location AS source, kind AS origin, format, NULLIF(digest, '') AS sha256, run_id, complete,
       rows_stored + rows_duplicate + rows_skipped AS rows_read, rows_stored, rows_duplicate, rows_skipped
FROM source WHERE withdrawn = 0;

DROP VIEW runs;
CREATE VIEW runs AS
SELECT run_id, job, started_at, finished_at, status, version, summary, undone_by FROM run;

CREATE VIEW site_amendments AS
SELECT a.run_id, a.action, a.site_id, NULLIF(a.into_id, '') AS new_site_id
FROM amendment a JOIN run r ON r.run_id = a.run_id
WHERE a.site_id <> '' AND r.undone_by IS NULL;

DELETE FROM description WHERE view_name IN ('revisions', 'sources', 'runs') AND column_name = ''
    OR view_name = 'revisions' AND column_name IN ('kind', 'old_codes', 'new_codes') OR view_name = 'runs' AND column_name = 'job';

INSERT INTO description VALUES
('runs', '', 'Every ingest, analysis, report and amendment.'),
('runs', 'job', 'What ran, such as ingest, analyze, report, forget, undo or site merge.'),
('runs', 'undone_by', 'The run that has taken this one back. NULL if it stands.'),
('sources', '', 'Every file and feed request that is in force, with the counts of its latest load.'),
('revisions', '', 'Every stored value that was later changed, approved, requalified or withdrawn, and all that amendments changed.'),
('revisions', 'kind', 'daily, peak, or site for an amendment''s change to an attribute.'),
('revisions', 'old_codes', 'Qualifiers or peak codes before; of an attribute, its text.'),
('revisions', 'new_codes', 'The same, after.'),
('revisions', 'attribute', 'For kind site: a column of sites, a descriptor, specification, or a daily record that came or went whole, whose values count its days.'),
('site_amendments', '', 'The removals, renamings and mergers of sites that are in force. They apply in order.'),
('site_amendments', 'action', 'site remove, site rename or site merge.'),
('site_amendments', 'site_id', 'The id that is no longer used.'),
('site_amendments', 'new_site_id', 'The id under which its records are kept. NULL for a removal.');
