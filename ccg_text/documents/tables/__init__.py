"""CSV, TSV and xlsx files, of which one column is parsed."""
