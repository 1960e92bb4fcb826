"""Requirements in modellers' terms, as data. Readers make them, and the translation turns them into rules."""
