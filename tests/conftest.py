from pathlib import Path

import pytest

from rerank import TrainingSettings, train

SAMPLE = Path(__file__).parents[1] / "examples" / "sample.auto"


@pytest.fixture(scope="session")
def sample_model(tmp_path_factory):
    """The folder of a model with every system, trained on the sample treebank."""
    folder = tmp_path_factory.mktemp("models") / "sample"
    train(SAMPLE, folder, settings=TrainingSettings(rare=1, models=("every",)))
    return folder
