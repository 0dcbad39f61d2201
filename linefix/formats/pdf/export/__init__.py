"""Write a display list as a new PDF, with its strokes, fills, gradients and patterns as vectors."""
