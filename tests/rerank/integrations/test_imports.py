import subprocess
import sys
from pathlib import Path


def test_rerank_imports_neither_library_nor_the_rules_for_propositions():
    late = ["spacy", "lambeq", "rerank.facts.propositions.reading"]
    code = f"import sys, rerank, rerank.integrations; print([name for name in {late} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=Path(__file__).parents[3]) == "[]\n"
