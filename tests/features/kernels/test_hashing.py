import numpy as np

from features.counts import row_keys, tally
from features.kernels.hashing import numbered, table_of, values_of


def test_a_table_sums_the_values_of_a_key():
    keys = row_keys(np.arange(3000).reshape(-1, 1) % 1000, 0, [0])
    table = table_of(keys, np.ones(len(keys)))
    assert values_of(table, row_keys(np.array([[0], [999], [1000]]), 0, [0])).tolist() == [3, 3, 0]


def test_tuples_of_small_numbers_have_distinct_keys():
    rows = np.stack(np.meshgrid(*[np.arange(-2, 38)] * 3), axis=-1).reshape(-1, 3)
    keys = np.concatenate([row_keys(rows, seed, [0, 1, 2]) for seed in range(8)])
    assert len(np.unique(keys)) == len(keys)
    assert keys.all()


def test_keys_are_numbered_in_the_order_in_which_they_come():
    numbers, firsts = numbered(np.array([7, 0, 7, -1, 0, 1 << 40]))
    assert (numbers.tolist(), firsts.tolist()) == ([0, 1, 0, 2, 1, 3], [0, 1, 3, 5])


def test_tally():
    assert tally(np.array([[2, 1], [1, 5], [2, 1]])).tolist() == [[1, 5, 1], [2, 1, 2]]
    assert tally(np.zeros((0, 2), int)).shape == (0, 3)
