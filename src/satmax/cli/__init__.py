"""The commands. `NAME_command.py` is one command, `main.py` lists them, and the other files are what they share."""
