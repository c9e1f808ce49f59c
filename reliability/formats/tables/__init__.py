"""Tables with one link to a row. Only these readers need pandas."""
