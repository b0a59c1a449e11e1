"""The implicit solver of the stream-power law."""
