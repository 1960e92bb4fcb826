"""Gets the requirements of any view as facets, for the writers, and lists what is lost on the way."""
