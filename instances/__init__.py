"""Files to problems: tables, JSON, benchmark formats, road times and generators."""
