"""The same as `ccg-rerank tune`."""

from rerank.cli import script

if __name__ == "__main__":
    script("tune")
