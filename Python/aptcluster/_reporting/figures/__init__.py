"""The pictures, drawn with Matplotlib from the result's tables."""
