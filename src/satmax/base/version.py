"""The release's number, which the build reads from here too."""

VERSION = "0.2.0"
