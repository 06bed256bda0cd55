"""A module for each group of figures that rest on the same measurements."""
