"""The same as `ccg-rerank rescore`."""

from rerank.cli import script

if __name__ == "__main__":
    script("rescore")
