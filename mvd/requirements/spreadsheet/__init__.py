"""Requirements as the rows of a table, in an .xlsx, .ods or .csv file."""
