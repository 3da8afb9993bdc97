"""Results as terminal text, JSON, CSV, xlsx and HTML."""
