import pytest

from ccg.errors import InputError
from ccg_text.inputs.documents import document_sentences
from tests.ccg_text.documents.reading import texts_of

SUBRIP = """1
00:00:01,000 --> 00:00:02,000
{\\an8}[wind howls]
<font color="red">The baker gave...</font>

2
00:00:02,000 --> 00:00:04,000 X1:5
...her nephew
12

3
01:00:04,250 --> 01:00:05,000
loaves. He ate them.
4
01:00:05,000 --> 01:00:06,000
- ANN: Did he
- No.

5
01:00:06,000 --> 01:00:07,000
♪♪
No.
"""
WEBVTT = """WEBVTT - A talk
Kind: captions

STYLE
::cue { color: red }

intro
00:01.000 --> 00:02.000 line:0
<v Ann Roe>Salt &amp; wind
wore</v>

NOTE Nobody says
this.

a1b2-3/1
00:02.000 --> 00:03.000
<v Ann Roe><c.loud>the rope</c></v>

00:03.000 --> 00:04.000
<v Bo>and the sail.</v>
"""
ROLLING = """WEBVTT

00:00:00.000 --> 00:00:02.000 align:start
\x20
so<00:00:00.500><c> we</c><00:00:01.000><c> dug</c>

00:00:02.000 --> 00:00:02.010
so we dug
\x20

00:00:02.010 --> 00:00:04.000
so we dug
a<00:00:02.500><c> very</c><00:00:03.000><c> very</c>

00:00:04.000 --> 00:00:06.000
a very very
very deep hole
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_subrip(line_end):
    document = SUBRIP.replace("\n", line_end)
    sentences = list(document_sentences(document, "srt"))
    assert [(sentence.text, sentence.source.time, sentence.source.line) for sentence in sentences] == [
        ("The baker gave her nephew 12 loaves.", "00:00:01.000", 4),
        ("He ate them.", "01:00:04.250", 13),
        ("ANN: Did he", "01:00:05.000", 16),
        ("No.", "01:00:05.000", 17),
        ("No.", "01:00:06.000", 22),
    ]
    assert document[slice(*sentences[1].source[2:4])] == "He ate them."


def test_webvtt():
    assert texts_of(WEBVTT, "vtt") == ["Salt & wind wore the rope", "and the sail."]


def test_rolling_captions_say_each_line_once():
    assert texts_of(ROLLING, "vtt") == ["so we dug a very very very deep hole"]


def test_captions_without_stops_are_cut_into_parsable_pieces(caplog):
    cues = "".join(
        f"00:{second:02}.000 --> 00:{second + 1:02}.000\nwe dug hole number {second}\n\n" for second in range(50)
    )
    assert [len(text.split()) for text in texts_of(f"WEBVTT\n\n{cues}", "vtt")] == [20] * 12 + [10]
    assert "hardly any full stops" in caplog.text


def test_a_file_without_cues_is_refused():
    with pytest.raises(InputError, match="holds no cue"):
        texts_of("Kim rows.", "srt")


@pytest.mark.parametrize(
    ("cue", "spoken"),
    [
        ("Careful: the deck is icy.", "Careful: the deck is icy."),
        ("The ferry runs\n6:30 -> 22:00 in summer.", "The ferry runs 6:30 -> 22:00 in summer."),
        ("We left\n(as we had agreed) at noon.", "We left (as we had agreed) at noon."),
        ("We left.\n\nNOTE\n00:05 -> 00:09 is unclear\nListen again.", "We left."),
        ("We left <ruby>Kobe<rt.a>koh-beh</rt></ruby>.", "We left Kobe."),
    ],
    ids=range(5),
)
def test_all_that_is_spoken_is_read_and_nothing_else(cue, spoken):
    assert texts_of(f"WEBVTT\n\n00:01.000 --> 00:02.000\n{cue}\n", "vtt") == [spoken]


def test_sounds_are_counted(caplog):
    document = "1\n00:00:01,000 --> 00:00:02,000\n[gulls cry] We left."
    assert texts_of(document, "srt", whole_page=True) == ["[gulls cry] We left."]
    assert texts_of(document, "srt") == ["We left."]
    assert "left out 2 of 4 words (sounds in brackets)" in caplog.text
