"""PNG, JPEG and TIFF input."""
