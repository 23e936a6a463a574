"""The C++ inner loops, one extension module each, so that a run loads only those that it uses."""
