"""The engine built on OR-Tools routing."""
