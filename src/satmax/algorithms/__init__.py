"""Engines only. Each is one module, or one package with an `engine.py`, and has a line in `portfolio/methods.py`.

No engine imports another. What two of them share belongs in a lower layer.
"""
