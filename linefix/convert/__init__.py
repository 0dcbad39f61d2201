"""Line conversion: arithmetic that trades a line's tint for geometry. It knows no file format."""
