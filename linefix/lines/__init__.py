"""Find the thin lines of a page, and what lies under them."""
