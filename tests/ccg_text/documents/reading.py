from pathlib import Path

from ccg_text.inputs.documents import document_sentences
from ccg_text.inputs.reader import read_sentences

FIXTURES = Path(__file__).parents[2] / "fixtures" / "documents"


def texts(path, **options):
    return [sentence.text for sentence in read_sentences(path, **options)]


def texts_of(document, input_format, **options):
    return [sentence.text for sentence in document_sentences(document, input_format, **options)]


def written(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
