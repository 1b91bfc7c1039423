"""The general table, as text or with typed columns: the fallback for files of no known device."""
