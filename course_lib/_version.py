"""The version of the course."""

__version__ = "0.2.0"
