"""Integer programs in MPS and LP.

`scanned` and `stated` read one, `continuous` and `bounds` make every column a bounded integer, and `encoding` writes it
in binary digits.
"""
