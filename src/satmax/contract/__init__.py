"""What an engine sees: the formula in normal form, the incumbent that it shares, and its task.

A change here concerns every engine.
"""
