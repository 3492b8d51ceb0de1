"""What has become of the jobs, and what their customers were told."""
