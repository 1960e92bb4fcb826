"""Says why a rule held or failed, and what it read."""
