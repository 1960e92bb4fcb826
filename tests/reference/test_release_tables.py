"""The committed tables are what the tool makes of the published schemas."""

import pytest

from mvd.schema import catalogue
from mvd.schema.tables import read_table
from tools.write_release_tables import binding_tables, express_file, release_rows


@pytest.mark.slow
def test_every_express_schema_has_a_current_table(reference):
    standards = reference / "standards"
    assert {express_file(standards, entry) for entry in catalogue.entries()} == set(standards.glob("express/*.exp"))
    for entry in catalogue.entries():
        assert read_table("releases", entry.name) == release_rows(standards, entry), entry.name


def test_the_binding_tables_are_current(reference):
    tables = binding_tables(reference / "standards")
    assert len(tables) == 14
    for name, rows in tables.items():
        assert read_table("bindings", name) == rows, name
