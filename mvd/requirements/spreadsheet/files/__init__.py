"""Reads the cells of .xlsx, .ods and .csv files, and knows nothing of what they mean."""
