"""MaxSAT, not-all-equal SAT and Max-Cut: the best assignment found and a proved bound, at any time limit."""

import lazy_loader

from satmax.base.version import VERSION as __version__  # noqa: F401

# The names of __init__.pyi load on first use, so that a command can set its signal handlers before NumPy starts.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
