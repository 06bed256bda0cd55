"""Users' text in the cells of a CSV file."""


def as_text(name: str) -> str:
    """A spreadsheet would take some names for formulas, but for a leading apostrophe."""
    return "'" + name if name.lstrip().startswith(('=', '+', '-', '@')) else name
