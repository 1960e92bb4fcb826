"""Standard property and quantity sets against their templates."""
