"""Local edits: features added to finished land, weathered like it, and with its rivers mended around them."""
