"""Readers of users' files, which take them as people really save them."""

import lazy_loader

# The registry is read through this package, before `baranov --help` can answer.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
