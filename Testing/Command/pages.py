"""Reads report.html and its pictures."""
import base64
import io
from html.parser import HTMLParser

import numpy as np
from PIL import Image


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ''
        self.feed((folder / 'report.html').read_text(encoding='utf-8'))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data

    def pictures(self):
        """Fails if the page refers to anything outside itself."""
        sources = [value for name, value in self.attributes if name in ('src', 'href')]
        assert all(source.startswith('data:image/png;base64,') for source in sources)
        assert 'url(' not in self.text and '@import' not in self.text
        return {base64.b64decode(source.partition(',')[2]) for source in sources}


def pixels(path):
    return np.asarray(Image.open(io.BytesIO(path.read_bytes())).convert('RGB')).astype(int)


def near(picture, colour, tolerance=40):
    """Where the picture has about this colour."""
    return np.abs(picture - colour).max(axis=2) <= tolerance


def coloured(picture):
    """How many pixels are no shade of grey."""
    return int((np.ptp(picture, axis=2) > 60).sum())
