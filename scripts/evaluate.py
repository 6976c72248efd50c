"""The same as `ccg-rerank evaluate`."""

from rerank.cli import script

if __name__ == "__main__":
    script("evaluate")
