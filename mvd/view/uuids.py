"""uuids that stay the same from one build to the next."""

import re
import uuid

UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")

# Every uuid of every stored view comes from this one. It never changes.
_NAMESPACE = uuid.UUID("3d0c6f7e-52a4-4b1b-9a55-7c1f6d2e8b40")


def stable_uuid(*names: str) -> str:
    """A uuid that depends on nothing but these names."""
    return str(uuid.uuid5(_NAMESPACE, "\n".join(names)))
