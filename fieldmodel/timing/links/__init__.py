"""Times that keep a plan's links.

A linked job is held within times of its own (`held_from` and `held_by`), chosen so that every link holds
wherever in them each job starts. The ordinary timing then does the rest, one route at a time.
"""
