import logging

import pytest


@pytest.fixture(autouse=True)
def notices(caplog):
    caplog.set_level(logging.INFO, "ccg_rerank")
