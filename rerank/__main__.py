"""`python -m rerank` is the same as `ccg-rerank`."""

import sys

from rerank.cli import main

if __name__ == "__main__":
    sys.exit(main())
