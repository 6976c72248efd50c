import random

from ccg.derivation import leaves
from ccg.errors import InputError
from ccg.formats.auto import parse_derivation
from rerank.output.sharing import ListReader
from tests.rerank.output.examples import attachments, every_kind

FIELDS = ["(<T", "(<L", ")", "1>", "2>", "0", "1", "2", "NP", "NP>)", "(<x", "", "\t", "\u00a0", "S/"]


def outcome(read, text):
    try:
        return read(text)
    except InputError as error:
        return str(error)


def plainly(text):
    tree = parse_derivation(text)
    return tree, [leaf.word for leaf in leaves(tree)]


def test_the_reader_agrees_with_the_plain_one_on_mutated_trees():
    chance, reader, trees = random.Random(0), ListReader(), 0
    originals = [parse.auto for result in every_kind() for parse in result.parses]
    for _ in range(4000):
        fields = chance.choice(originals).split(" ")
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(fields) + 1)
            fields[at : at + chance.randrange(2)] = chance.choices(FIELDS, k=chance.randrange(2))
        expected = outcome(plainly, " ".join(fields))
        assert outcome(reader.read, " ".join(fields)) == expected
        trees += not isinstance(expected, str)
    assert 1000 < trees < 3000


def test_equal_subtrees_are_one_object():
    reader = ListReader()
    (first, _), (second, _) = (reader.read(attachments()[0].auto) for _ in range(2))
    other, _ = reader.read(attachments()[1].auto)
    assert first is second
    assert other.children[0] is first.children[0]
