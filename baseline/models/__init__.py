"""The surface models of Hockenmaier and Steedman (2002), and the lexicon that they share."""
