"""The same as `ccg-rerank train`."""

from rerank.cli import script

if __name__ == "__main__":
    script("train")
