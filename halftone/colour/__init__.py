"""From RGB to inks and back."""
