"""What compilation gives: templates, conditions and metrics. Nothing here reads a model."""
