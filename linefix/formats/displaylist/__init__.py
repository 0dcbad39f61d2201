"""The JSON display list: a page as a driver hands it over."""
