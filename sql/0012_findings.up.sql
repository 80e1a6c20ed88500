-- What each fit says beside its numbers, by code.

-- method is '' for a finding of the recommendation itself.
CREATE TABLE finding (
    record_id INTEGER NOT NULL,
    method    TEXT NOT NULL,
    position  INTEGER NOT NULL,
    code      TEXT NOT NULL,
    level     TEXT NOT NULL,
    message   TEXT NOT NULL,
    numbers   TEXT,
    PRIMARY KEY (record_id, method, position)
) WITHOUT ROWID;

CREATE VIEW cautions AS
SELECT r.site_id, r.variable, r.basis, f.code, f.level, f.message, NULLIF(f.method, '') AS method, f.numbers, f.position
FROM record r
JOIN design_choice d ON d.record_id = r.record_id
JOIN finding f ON f.record_id = d.record_id AND f.method IN (d.method, '');

CREATE VIEW fit_findings AS
SELECT r.site_id, r.variable, r.basis, f.method, f.code, f.level, f.message, f.numbers, f.position
FROM record r JOIN finding f ON f.record_id = r.record_id
WHERE f.method <> '';

INSERT INTO description VALUES
('cautions', '', 'The cautions and notes that go with each record''s design floods.'),
('cautions', 'code', 'The kind of finding, from the manual''s list of cautions. Select by it, as the wording may change.'),
('cautions', 'level', 'caution (a reason to doubt the numbers) or note (how they were reached).'),
('cautions', 'message', 'The finding in words.'),
('cautions', 'method', 'The recommended method. NULL for a finding of the recommendation itself.'),
('cautions', 'numbers', 'The numbers of the message, unrounded, as a JSON object. Flows are in the record''s unit. NULL if none.'),
('fit_findings', '', 'The cautions and notes of every method''s fit.'),
('fit_findings', 'code', 'The kind of finding, from the manual''s list of cautions. Select by it, as the wording may change.'),
('fit_findings', 'level', 'caution (a reason to doubt the numbers) or note (how they were reached).'),
('fit_findings', 'message', 'The finding in words.'),
('fit_findings', 'numbers', 'The numbers of the message, unrounded, as a JSON object. Flows are in the record''s unit. NULL if none.');
