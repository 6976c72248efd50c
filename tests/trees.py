"""A short notation for the model-labelled derivations in tests.

`{CAT a b}` is a node headed by its left child, `{CAT> a b}` by its right, and `word=CAT` or `word=CAT=POS` a leaf.
"""

from ccg.category import parse_category
from ccg.derivation import Leaf, Node


def tree(text):
    stack = [(None, [])]
    for field in text.replace("}", " } ").split():
        if field.startswith("{"):
            stack.append((field[1:], []))
        elif field == "}":
            label, children = stack.pop()
            stack[-1][1].append(Node(parse_category(label.rstrip(">")), tuple(children), int(label.endswith(">"))))
        else:
            word, category, *pos = field.split("=")
            stack[-1][1].append(Leaf(parse_category(category), word, *pos))
    [(_, [root])] = stack
    return root
