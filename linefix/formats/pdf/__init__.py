"""PDF: read with pikepdf, rewritten by splicing content streams, drawn by PDFium."""
