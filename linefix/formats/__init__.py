"""Input formats: each reads a file into a display list, and writes converted lines back."""
