"""The expressions in the Parameters of a TemplateRule and in a Constraint (specification, chapter 4)."""
