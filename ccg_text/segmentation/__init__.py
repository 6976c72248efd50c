"""Raw English text: tokens, sentence boundaries and quotation marks."""
