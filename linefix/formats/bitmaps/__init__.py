"""What every format does with the bitmaps in its pages: decode, trace, classify and filter them."""
