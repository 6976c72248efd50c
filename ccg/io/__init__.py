"""Files and messages: decoding text, writing all or nothing, and telling the user."""
