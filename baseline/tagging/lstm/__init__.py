"""The bidirectional LSTM tagger, in NumPy and Numba."""
