"""One view on one model, in this process or in another."""
