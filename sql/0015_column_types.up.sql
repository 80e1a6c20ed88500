ALTER TABLE dictionary_entry ADD COLUMN data_type TEXT;

DROP VIEW data_dictionary;
CREATE VIEW data_dictionary AS
SELECT e.view_name, e.column_name, e.description, e.position, v.description AS view_description, e.data_type
FROM dictionary_entry e
LEFT JOIN description v ON v.view_name = e.view_name AND v.column_name = '';

-- Without the cast SQLite leaves the date out of the index that it makes for a join.
DROP VIEW daily_values;
CREATE VIEW daily_values AS
SELECT r.site_id, r.variable, r.basis, CAST(date(d.day * 86400, 'unixepoch') AS text) AS date, d.value, r.unit,
       d.approved, d.qualifiers, d.day
FROM record r JOIN daily d ON d.record_id = r.record_id
WHERE r.basis <> 'instantaneous';

INSERT INTO description VALUES
('data_dictionary', 'data_type', 'text, integer, number, date, partial date (which may lack its day or month) or timestamp. In the database the last three are text.'),
('daily_values', 'day', 'The date as days since 1970-01-01. Unlike date it is indexed, within a record.');
