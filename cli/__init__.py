"""Arguments, units, tables and terminal output."""
