import os

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")
os.environ["HF_HUB_OFFLINE"] = "1"


def pytest_sessionfinish(session):
    """CI installs every part, so a skipped test there is a fault."""
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("HYBRIDOCR_FORBID_SKIPS"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
