from tests.ccg_text.documents.reading import texts_of

SPHINX = """:orphan:

.. toctree::
   :maxdepth: 2

   some other page

.. py:function:: row(boat)
   :async:

   Calls :func:`~oars.pull` for :ref:`each rower <crew>` on |ship|.

   .. versionadded:: 2.0 The boat may drift.

.. note:: Keep a :term:`spare oar`:

   ::

      run(this)

.. Nobody reads this.

.. |ship| replace:: the ferry

>>> print("no prose here")
"""


def test_sphinx(caplog):
    assert texts_of(SPHINX, "rst") == [
        "Calls oars.pull for each rower on the ferry.",
        "The boat may drift.",
        "Keep a spare oar:",
    ]
    assert "left out 15 of 31 words" in caplog.text
    assert "WARNING" not in caplog.text


def test_nothing_is_included(tmp_path):
    (tmp_path / "secret.txt").write_text("Secret.")
    directives = "include:: {0}", "raw:: html\n   :file: {0}", "csv-table::\n   :file: {0}", "|a| include:: {0}"
    document = "".join(f".. {directive}\n\n".format(tmp_path / "secret.txt") for directive in directives)
    assert texts_of(f"{document}Kim rows.", "rst") == ["Kim rows."]


def test_a_block_that_is_skipped_is_reported(caplog):
    assert texts_of("Go.\n\n+---+\n| Kim rows. |\n+--+\n\nStay.", "rst") == ["Go.", "Stay."]
    assert "a block is skipped: Malformed table" in caplog.text
