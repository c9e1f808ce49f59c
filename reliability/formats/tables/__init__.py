"""Tables with one link to a row."""
