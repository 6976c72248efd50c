"""The formats in which sentences come to be parsed."""
