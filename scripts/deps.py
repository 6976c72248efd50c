"""The same as `ccg-rerank deps`."""

from rerank.cli import script

if __name__ == "__main__":
    script("deps")
