"""The files and the text that users read, one module for each."""
