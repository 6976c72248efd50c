"""The prose of Markdown and HTML documents, and where each of its characters stands in them."""
