"""The commands, which `main.py` lists.

`NAME_command.py` declares one, and imports its work only when it runs, so that help and completion load no NumPy.
"""
