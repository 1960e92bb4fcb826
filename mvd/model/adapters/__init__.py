"""Models that another library holds open."""
