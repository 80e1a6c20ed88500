-- What each step's results at a record were computed from, by kind of input, and the results that later steps read.

ALTER TABLE stamp RENAME TO earlier_stamp;

-- state is 1 for done, 2 for withdrawn, and 3 for inherited from format 11.
CREATE TABLE stamp (
    record_id      INTEGER NOT NULL,
    step           TEXT NOT NULL,
    run_id         INTEGER NOT NULL,
    state          INTEGER NOT NULL,
    quiet          INTEGER NOT NULL,
    data           BIGINT NOT NULL,
    mark           BIGINT NOT NULL,
    attributes     BIGINT NOT NULL DEFAULT 0,
    own_settings   BIGINT NOT NULL DEFAULT 0,
    results        BIGINT NOT NULL DEFAULT 0,
    neighbours     BIGINT NOT NULL DEFAULT 0,
    settings       BIGINT NOT NULL DEFAULT 0,
    version        BIGINT NOT NULL DEFAULT 0,
    result         BIGINT NOT NULL DEFAULT 0,
    changed_run_id INTEGER NOT NULL DEFAULT 0,
    trace          TEXT NOT NULL DEFAULT '',
    CONSTRAINT stamp_key PRIMARY KEY (record_id, step)
) WITHOUT ROWID;

INSERT INTO stamp (record_id, step, run_id, state, quiet, data, mark, attributes)
SELECT record_id, step, run_id, 3, CASE step WHEN 'running year' THEN 1 ELSE 0 END, data, last_month * 16, site
FROM earlier_stamp WHERE step <> 'findings';

DROP TABLE earlier_stamp;

-- result is JSON, packed with Zstandard.
CREATE TABLE kept_result (
    record_id INTEGER NOT NULL,
    step      TEXT NOT NULL,
    result    BLOB NOT NULL,
    PRIMARY KEY (record_id, step)
);

ALTER TABLE skew_model DROP COLUMN inputs;
