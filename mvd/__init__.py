"""Check IFC models against mvdXML Model View Definitions."""
