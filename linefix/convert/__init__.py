"""Line conversion: arithmetic that exchanges a line's tint for geometry. It knows no file format."""
