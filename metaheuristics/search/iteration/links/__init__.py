"""What links add to an iteration."""
