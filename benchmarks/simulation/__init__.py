"""Days that do not go as planned, replanned at each event and audited."""
