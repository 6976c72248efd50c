import json

import pytest

from ccg.errors import InputError
from ccg_text.inputs.documents import document_sentences


def test_only_markdown_cells_are_read():
    cells = [
        {"source": ["# Kim rows.\n"], "cell_type": "code", "outputs": [{"source": "No."}]},
        {"cell_type": "markdown", "metadata": {"source": "No."}, "source": 'Zoë said "go" 😀\r\nto Lee.'},
        {"cell_type": "raw", "source": []},
        {"cell_type": "markdown", "source": ["Ann\n", "bails."]},
    ]
    document = json.dumps({"metadata": {"cells": [{}]}, "cells": cells})
    sentences = list(document_sentences(document, "ipynb"))
    assert [(sentence.text, sentence.source.cell) for sentence in sentences] == [
        ('Zoë said "go" 😀 to Lee.', 2),
        ("Ann bails.", 4),
    ]
    assert document[slice(*sentences[1].source[2:4])] == 'Ann\\n", "bails.'


@pytest.mark.parametrize(
    ("document", "message"), [('{\n"cells": [', "line 2: the notebook is damaged"), ("[]", "is no notebook")]
)
def test_damage(document, message):
    with pytest.raises(InputError, match=message):
        list(document_sentences(document, "ipynb"))
