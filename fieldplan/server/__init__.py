"""`fieldplan serve`: HTTP routes over the library, a store of plans, and the board."""
