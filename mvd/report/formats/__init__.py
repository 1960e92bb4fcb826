"""One module for each report format. Each has a `render` that takes a `ReportOutline`."""
