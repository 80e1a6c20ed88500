UPDATE description
SET description = 'unit slip, spike, flat stretch, negative value, peak below daily mean or doubtful flood.'
WHERE view_name = 'screening_flags' AND column_name = 'suspicion';
