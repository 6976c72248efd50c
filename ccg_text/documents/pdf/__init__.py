"""The prose of a PDF file, which holds only glyphs and their places."""
