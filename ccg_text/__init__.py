"""From a user's file to sentences: documents, markup, splitting and tokens."""
