"""The papers' experiments and the public sets, one module each, with the figures that they published."""

SUITES = ("han", "zuo", "zhang", "xie", "qin", "orienteering", "home-care", "li-lim")
"""Each is a module here, with _ for -, that has a `SUITE`."""
