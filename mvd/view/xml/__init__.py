"""Read and write mvdXML documents of versions 1.0 to 1.2."""
