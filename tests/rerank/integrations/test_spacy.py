import pickle
import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points

import pytest

from rerank import InputError, Parser
from tests.rerank.integrations.libraries import IN_CI, library, run_example

pytestmark = pytest.mark.slow
spacy = library("spacy")
import_module("rerank.integrations.spacy")
Doc, DocBin = spacy.tokens.Doc, spacy.tokens.DocBin

TEXT = "The pilot sold the boat.\n\nShe bought a  new car."
FACTS = [("sold", "The pilot", "the boat"), ("bought", "She", "a  new car")]


@pytest.fixture(scope="module")
def nlp():
    pipeline = spacy.blank("en")
    pipeline.add_pipe("ccg_rerank")
    return pipeline


def facts(doc):
    """Read through the positions, which must be the document's."""
    return [
        (doc[each.predicate].text, *(doc[slice(*argument.span)].text for argument in each.arguments))
        for each in doc._.propositions
    ]


def test_it_splits_by_itself_and_keeps_the_tokens(nlp):
    doc = nlp(TEXT)
    assert [token.text for token in doc] == [token.text for token in nlp.make_doc(TEXT)]
    assert [sentence.text.strip() for sentence in doc.sents] == TEXT.split("\n\n")
    assert facts(doc) == FACTS
    assert doc[doc._.propositions[1].arguments[1].head].text == "car"
    for sentence in doc.sents:
        assert sentence._.ccg.tokens == tuple(token.text for token in sentence)
        assert sentence._.ccg.best.derivation.category.text == "S[dcl]"
    assert doc[1:3]._.ccg is None


def test_given_boundaries_stay(nlp):
    words = "She sold it he bought it".split()
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[True, False, False, True, False, False]))
    assert [sentence._.ccg.tokens for sentence in doc.sents] == [tuple(words[:3]), tuple(words[3:])]


def test_documents_with_no_words(nlp):
    empty, blank = nlp.pipe(["", " \n "])
    assert empty._.propositions == blank._.propositions == ()
    assert blank[:]._.ccg.status == "empty"


def test_pipe_parses_a_batch_in_one_call(nlp, monkeypatch):
    calls, stream = [], Parser.stream
    monkeypatch.setattr(Parser, "stream", lambda parser, texts: calls.append(1) or stream(parser, texts))
    assert [facts(doc) for doc in nlp.pipe([TEXT] * 5, batch_size=3)] == [FACTS] * 5
    assert len(calls) == 2


def test_two_processes(nlp):
    assert [facts(doc) for doc in nlp.pipe([TEXT, "", TEXT], n_process=2, batch_size=1)] == [FACTS, [], FACTS]
    assert facts(pickle.loads(pickle.dumps(nlp.get_pipe("ccg_rerank")))(nlp.make_doc(TEXT))) == FACTS


def test_docbin(nlp):
    original = nlp(TEXT)
    stored = DocBin(docs=[original], store_user_data=True).to_bytes()
    expected = original._.propositions, [sentence._.ccg for sentence in original.sents]
    nlp("A later batch leaves only the stored records.")
    (doc,) = DocBin().from_bytes(stored).get_docs(spacy.blank("en").vocab)
    assert (doc._.propositions, [sentence._.ccg for sentence in doc.sents]) == expected


def test_positions_follow_merged_tokens_and_joined_documents(nlp):
    doc = nlp(TEXT)
    assert facts(Doc.from_docs([doc, doc])) == FACTS * 2
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    assert facts(doc) == FACTS
    assert facts(nlp(doc)) == FACTS


def test_a_sentence_made_into_a_document_has_only_its_own(nlp):
    for sentence, expected in zip(nlp(TEXT + " We rowed it.").sents, [*FACTS, ("rowed", "We", "it")], strict=True):
        doc = sentence.as_doc(copy_user_data=True)
        assert facts(doc) == [expected]
        assert [triple.relation for triple in doc._.triples] == [expected[0]]
    assert nlp(TEXT)[1:4].as_doc(copy_user_data=True)._.propositions == ()


def test_triples_and_tuples_point_into_the_document(nlp):
    doc = nlp(TEXT)
    for rows in doc._.triples, doc._.tuples:
        spans = [(doc[row.predicate], doc[slice(*row.subject_span)], doc[slice(*row.object_span)]) for row in rows]
        assert [tuple(part.text for part in row) for row in spans] == FACTS
        assert [row.lemma for row in rows] == ["sell", "buy"]
    last = doc._.propositions[1]
    assert (last.group, last.arguments[1].core) == ((last.predicate,), last.arguments[1].span)


def test_the_configuration_survives_to_disk(tmp_path):
    saved = spacy.blank("en")
    saved.add_pipe("ccg_rerank", config={"system": "rerank:all+st", "settings": {"max_length": 6}})
    saved.to_disk(tmp_path)
    short, long = spacy.load(tmp_path)("She sold it. She sold it to a pilot from Oslo.").sents
    assert (short._.ccg.system, short._.ccg.status, long._.ccg.status) == ("rerank:all+st", "ok", "too_long")


def test_an_unknown_setting_is_refused():
    with pytest.raises(InputError, match="ccg_rerank has no setting bean"):
        spacy.blank("en").add_pipe("ccg_rerank", config={"settings": {"bean": 1}})


def test_it_needs_no_import(tmp_path):
    if not IN_CI and not entry_points(group="spacy_factories", name="ccg_rerank"):
        pytest.skip("needs this package installed by pip, for its entry point")
    code = (
        "import spacy; nlp = spacy.blank('en'); nlp.add_pipe('ccg_rerank');"
        "print(nlp('She sold it.')._.propositions[0].text)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path) == "sold\n"


def test_the_manuals_example(capsys):
    run_example("spaCy")
    assert capsys.readouterr().out == "sold [The pilot, the boat]\nbought [She, a car]\n"
