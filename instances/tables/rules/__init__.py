"""The columns of the firms' rules. Each is a detail until its cells prove to be the rule."""
