"""The prose of the files that people have: pages, Word and PDF files, mail, captions, notebooks and tables."""
