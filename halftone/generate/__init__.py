"""Programs that make the package's stored arrays. Nothing imports them at run time."""
