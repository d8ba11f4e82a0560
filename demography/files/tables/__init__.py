"""The one table reader: CSV, text and xlsx as people really save them, into rectangles of text.

Where a file is ambiguous, a `Question` named "encoding", "separator" or "decimal" is raised. The last is asked
only when a number that needs it is read. Rows and columns count from 0; messages give the file's own.
"""

from .reading import read_table, read_tables
from .sheet import Sheet

__all__ = ["Sheet", "read_table", "read_tables"]
