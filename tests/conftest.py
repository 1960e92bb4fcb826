import os
from pathlib import Path

import pytest

REFERENCE = Path(os.environ.get("MVD_REFERENCE") or Path(__file__).parents[2] / "shared")


def require(available, reason):
    """Skip for want of something, unless .ci/run demands that everything runs."""
    if not available:
        (pytest.fail if os.environ.get("MVD_REQUIRE_ALL") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def reference():
    """The folder of published standards, real files and right answers."""
    require((REFERENCE / "corpus").is_dir(), "no reference material at ../shared or MVD_REFERENCE")
    return REFERENCE


@pytest.fixture(autouse=True, scope="session")
def _no_installed_xsds(tmp_path_factory):
    """Keep the user's own XSDs out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MVD_XSD_DIR", raising=False)
        patch.setenv("MVD_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield
