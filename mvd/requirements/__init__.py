"""Every form in which requirements can be given: mvdXML, YAML and the built-in views."""
