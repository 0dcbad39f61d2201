"""The proof: one HTML file that shows the simulated print before and after."""
