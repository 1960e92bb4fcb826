"""Writes requirements in modellers' terms: as YAML, as a workbook or as IDS."""
