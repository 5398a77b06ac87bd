"""What a plot or a page shows, read back from Matplotlib's objects, the SVG and the HTML."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
from matplotlib.figure import Figure

from daq.options.keywords import make_options
from daq.report.study import study


def noise(n, mean=10.00012, sigma=2e-5, decimals=6, seed=1):
    return np.round(np.random.default_rng(seed).normal(mean, sigma, n), decimals)


def draw(plot, series, since=None, until=None, **options):
    axes = Figure((7, 3)).add_subplot()
    plot(axes, study([series], make_options(options), since, until).subjects[0])
    return axes


def artists(axes, label):
    return [artist for artist in axes.get_children() if artist.get_label() == label]


def points(axes, label):
    return np.concatenate([line.get_xydata() for line in artists(axes, label)])


def ticks(axis):
    """The labels that are in view, by their position."""
    low, high = sorted(axis.get_view_interval())
    places = axis.get_majorticklocs()
    labels = axis.get_major_formatter().format_ticks(places)
    return {place: label for place, label in zip(places, labels, strict=True) if low <= place <= high}


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self._pieces = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self._pieces).split())
        self.pictures = {
            found["alt"]: svg_texts(base64.b64decode(found["src"].partition(",")[2]))
            for tag, found in self.elements
            if tag == "img"
        }

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        if self.cdata_elem != "style":
            self._pieces.append(data)
