import os

import pytest
from hypothesis import settings

from hybridocr.errors import HybridOCRError
from hybridocr.model.neural.sources import locate

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")
os.environ["HF_HUB_OFFLINE"] = "1"


@pytest.fixture
def from_hub(monkeypatch):
    """Lets one test reach the hub, and skips it if the model is not to be had."""
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", False)

    def from_hub(name):
        try:
            return locate(name, "this test").place
        except HybridOCRError as error:
            pytest.skip(str(error))

    return from_hub


def pytest_sessionfinish(session):
    """CI installs every part, so a skipped test there is a fault."""
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("HYBRIDOCR_FORBID_SKIPS"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
