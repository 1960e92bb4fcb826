"""The output of the commands whose result is not a `Report`: convert, explain and extract."""
