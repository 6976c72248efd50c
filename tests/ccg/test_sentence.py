from ccg.formats.auto import parse_derivation
from ccg.sentence import Quote, TreebankSentence

TREE = parse_derivation(r"(<T S[dcl] 1 2> (<L NP PRP PRP We NP>) (<L S[dcl]\NP VBP VBP row S[dcl]\NP>) )")


def test_quotation_marks_join_the_words_only_when_asked_for():
    quotes = Quote(0, '"', True), Quote(1, "'", True), Quote(2, "'", False), Quote(2, '"', False)
    gold = TreebankSentence("1", TREE, quotes=quotes)
    assert gold.sentence().tokens == ["We", "row"]
    assert gold.sentence(quotes=True).tokens == ['"', "We", "'", "row", "'", '"']
    assert gold.sentence(quotes=True).pos == ["``", "PRP", "``", "VBP", "''", "''"]
