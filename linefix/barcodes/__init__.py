"""Find bar codes and matrix codes on a page, and redraw them in whole pixels."""
