import numpy as np
import pytest

from baseline.tagging.lstm.network import Heads, Parameters, Shape
from baseline.tagging.lstm.pruning import Pruner, scheduled_density
from baseline.tagging.lstm.training import initial_parameters

SHAPE, HEADS = Shape(32, 32, 2), Heads(64, 3, 64)


def test_the_blocks_that_the_loss_ignores_go_first_and_stay_zero():
    parameters, squares = initial_parameters(SHAPE, HEADS, np.random.default_rng(0)), Parameters(SHAPE, HEADS)
    squares.flat[:] = 1
    squares.outputs[0].weights[:, 32:] = 1e-6
    pruner = Pruner(parameters)
    pruner.prune(0.9, squares)
    assert pruner.density == pytest.approx(0.9, abs=0.01)
    assert not parameters.outputs[0].weights[:, 32:].any()
    assert parameters.outputs[0].weights[:, :32].any()
    parameters.flat += 1
    pruner.prune(1.0, squares)
    assert Pruner(parameters).density == pruner.density


def test_the_density_falls_to_its_goal_before_the_course_ends():
    densities = [scheduled_density(0.4, done) for done in np.linspace(0, 1, 21)]
    assert densities == sorted(densities, reverse=True)
    assert (densities[0], densities[15]) == (1, 0.4)
