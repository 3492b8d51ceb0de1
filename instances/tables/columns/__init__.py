"""What each header stands for: by the vocabulary, by the cells below it, or by the user's file of columns."""

from instances.tables.columns.fields import COLUMN_KEYS, KEYS, Column
from instances.tables.columns.names import column, readings
from instances.tables.columns.rule_names import rule_column

__all__ = ["COLUMN_KEYS", "KEYS", "Column", "column", "readings", "rule_column"]
