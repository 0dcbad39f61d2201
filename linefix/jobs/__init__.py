"""The jobs behind the public functions: fix, print, check, proof, calibrate and table."""
