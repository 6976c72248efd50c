"""The kinds of text that are never read, as the notice names them. `--whole-page` keeps every other kind."""

CODE, STRUCK, TURNED = "code", "struck-out text", "watermarks and other turned text"
MARKUP = "metadata, comments or template tags"
NEVER_READ = (CODE, STRUCK, TURNED, MARKUP)
