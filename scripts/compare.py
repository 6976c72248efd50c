"""The same as `ccg-rerank compare`."""

from rerank.cli import script

if __name__ == "__main__":
    script("compare")
