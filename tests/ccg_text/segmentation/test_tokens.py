import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg_text.inputs.reader import read_sentences
from ccg_text.segmentation.apparatus import apparatus_positions
from ccg_text.segmentation.contractions import mend_contractions
from ccg_text.segmentation.patterns import outline, without_emphasis
from ccg_text.segmentation.tokens import MAX_CHARACTERS, tokenise
from tests.corpora import corpus

CASES = [
    ("Kim can't row, and Lee won't.", "Kim ca n't row , and Lee wo n't ."),
    ("I’d’ve said it’s Kim’s, DON’T you?", "I ’d ’ve said it ’s Kim ’s , DO N’T you ?"),
    ("We cannot stay, we're gonna go, dont wait", "We can not stay , we 're gon na go , do nt wait"),
    ("O'Hara left at five o'clock in the '90s", "O'Hara left at five o'clock in the '90s"),
    ("She was singin' to 'em", "She was singin' to 'em"),
    ("He called it 'the cabin' once", "He called it ' the cabin ' once"),
    ("the rowers' oars", "the rowers ' oars"),
    ('“Row,” she said ("quietly").', '“ Row , ” she said ( " quietly " ) .'),
    ("a well-built, ten-year-old boat", "a well - built , ten - year - old boat"),
    ("non-stop e-mail on pre- and post-war COVID-19", "non-stop e-mail on pre- and post-war COVID-19"),
    ("a once-a-day over-the-counter pill", "a once - a - day over - the - counter pill"),
    ("boats--or rafts—sink... slowly?!", "boats -- or rafts — sink ... slowly ?!"),
    ("oars and/or sails", "oars and / or sails"),
    ("Pay $1,250.50 (12.5%) by 3/4/2031 at 10:30pm.", "Pay $ 1,250.50 ( 12.5 % ) by 3/4/2031 at 10:30 pm ."),
    ("pages 10-12, at -4 or .5 on 2031-04-03", "pages 10 - 12 , at -4 or .5 on 2031-04-03"),
    ("the 21st lap of 5km", "the 21st lap of 5 km"),
    ("Dr. J. Lee, Ph.D., of Oars Inc. rows, e.g. here.", "Dr. J. Lee , Ph.D. , of Oars Inc. rows , e.g. here ."),
    ("She left the U.S. for the U.K.", "She left the U.S. for the U.K ."),
    ("No. Take No. 5.", "No . Take No. 5 ."),
    ("2. Lift the oar.", "2. Lift the oar ."),
    ("See (https://example.org/a_(b)?c=1&d=2).", "See ( https://example.org/a_(b)?c=1&d=2 ) ."),
    (
        "<k.lee@mail.example.org> is example.com's host.",
        "< k.lee@mail.example.org > is example.com 's host .",
    ),
    ("@kim_lee won #rowing, race #2 :-) <3", "@kim_lee won #rowing , race # 2 :-) <3"),
    ("R&D uses C++ and C#", "R&D uses C++ and C#"),
    ("yes👍🏽👩‍👩‍👧❤️🇳🇱🇧🇪!", "yes 👍🏽 👩‍👩‍👧 ❤️ 🇳🇱 🇧🇪 !"),
    ("Лодка, नाव और 小船。", "Лодка , नाव और 小船 。"),
    ("a cafe\u0301's cre\u0300me", "a cafe\u0301 's cre\u0300me"),
    ("a\tb\u00a0 c\u200bd\x00e", "a b c d e"),
    ("a|b <c> snake_case \\", "a | b < c > snake_case \\"),
    ("a \x1b[1;31mred\x1b[0m boat", "a red boat"),
    ("(", "("),
    ("  ", ""),
]


@pytest.mark.parametrize(("text", "tokens"), CASES)
def test_tokens(text, tokens):
    assert tokenise(text).tokens == tokens.split()


def test_treebank_tokens_stay_as_they_are():
    line = "`` Kim 's crew ca n't row -LRB- 1\\/2 a mile -RRB- in the U.S. . ''"
    assert tokenise(line).tokens == line.split()


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text() | st.text("ab N'’t.-/:@1,\"()\u0301\u200d"))
def test_tokens_are_the_visible_characters_in_order(text):
    sentence = tokenise(text, "7")
    assert (sentence.id, sentence.text) == ("7", text)
    assert [text[start:end] for start, end in sentence.offsets] == sentence.tokens
    assert all(sentence.tokens)
    covered = [at for start, end in sentence.offsets for at in range(start, end)]
    assert covered == [at for at, char in enumerate(without_emphasis(outline(text))) if char != " "]


@pytest.mark.parametrize("unit", ["row ", "a", "a.", "'"])
def test_a_huge_line_is_cut_into_a_bounded_number_of_pieces(unit):
    text = unit * (10_000_000 // len(unit))
    sentence = tokenise(text)
    assert len(sentence.tokens) == 10_000
    assert sentence.offsets[-1][1] == len(text.rstrip())


def test_padding_does_not_make_a_line_huge():
    assert tokenise("Kim" + " " * 2 * MAX_CHARACTERS + "rows.").tokens == ["Kim", "rows", "."]


@pytest.mark.parametrize(
    ("tokens", "mended"),
    [
        ("I don 't row", "I do n't row"),
        ("I can ’t", "I ca n’t"),
        ("I won ' t row", "I wo ' n't row"),
        ("it ' s wet", "it ' 's wet"),
        ("the letter ' s ' hisses", "the letter ' s ' hisses"),
        ("I do n't row", "I do n't row"),
    ],
)
def test_contractions_split_in_the_wrong_place_are_mended(tokens, mended):
    assert list(mend_contractions(tokenise(tokens).tokens)) == mended.split()


@pytest.mark.slow
def test_agreement_with_the_english_web_treebank():
    gold = list(read_sentences([corpus("ud/ewt-dev.conllu")]))
    pairs = [(set(sentence.offsets), set(tokenise(sentence.text).offsets)) for sentence in gold]
    assert 2 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs) > 0.99


def test_another_language_has_no_contractions_or_abbreviations():
    tokens = tokenise("Dr. Vos' auto's (uit Noord-Holland) cannot 3,5...", language="nl").tokens
    assert tokens == "Dr . Vos ' auto's ( uit Noord-Holland ) cannot 3,5 ...".split()


@pytest.mark.parametrize(
    ("text", "parsed"),
    [
        ("Bo (/boʊ/ BOH) floods.", "Bo floods ."),
        ("Roe (German: [ˈʁoːə]; 1901–1950) sang.", "Roe ( 1901 – 1950 ) sang ."),
        ("Zoë (/usr/ is full) left.", "Zoë ( / usr / is full ) left ."),
    ],
)
def test_a_pronunciation_is_set_aside(text, parsed):
    sentence = tokenise(text)
    aside = apparatus_positions(sentence)
    assert [token for position, token in enumerate(sentence.tokens) if position not in aside] == parsed.split()


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("Kim did _not_ row, **ever**, _in any boat_.", "Kim did not row , ever , in any boat ."),
        ("2 * 3 * 4 is in __init__.py as my_own_sum", "2 * 3 * 4 is in __init__.py as my_own_sum"),
        ("Row&Go hired R&D staff", "Row&Go hired R&D staff"),
        ("Its the keel, and its not on its side", "It s the keel , and it s not on its side"),
    ],
)
def test_loose_spelling(text, tokens):
    assert tokenise(text).tokens == tokens.split()
