"""The commands, which `commands.py` lists.

A command imports its work only when it runs, so that help and completion load no NumPy.
"""
