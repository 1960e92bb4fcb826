from dataclasses import replace

import pytest

from mvd.schema import load_release, release_names


@pytest.mark.parametrize("name", release_names())
def test_a_subtype_changes_no_attribute_but_to_derive_it(name):
    """`TypeHierarchy.attributes_named` relies on this, and does not look at the subtypes of an attribute's owner."""
    release = load_release(name)
    for entity in (each for each in release.entities() if len(each.lineage) > 1):
        parent = release.entity(entity.lineage[1])
        assert parent.inverses.items() <= entity.inverses.items()
        for attribute in parent.attributes.values():
            assert replace(entity.attributes[attribute.name], derived=attribute.derived) == attribute
