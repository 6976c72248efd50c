"""The same as `ccg-rerank parse`."""

from rerank.cli import script

if __name__ == "__main__":
    script("parse")
