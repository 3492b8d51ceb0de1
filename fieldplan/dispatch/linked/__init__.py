"""Why linked jobs are left out."""
