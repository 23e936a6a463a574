"""Input and output: formula and graph files, graphs in memory, solution files and JSON results.

`registry.py` lists the file formats.
"""
