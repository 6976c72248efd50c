"""The same as `ccg-rerank nbest`."""

from rerank.cli import script

if __name__ == "__main__":
    script("nbest")
