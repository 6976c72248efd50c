"""The Prolog derivations of the Parallel Meaning Bank, CCGweb and the C&C parser."""
