"""The agreements that a view cannot say, each as a function that yields the breaches in a model."""
