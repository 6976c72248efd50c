"""Compiling kernels, and keeping their machine code on disk. Only `features.kernels` uses this folder."""
