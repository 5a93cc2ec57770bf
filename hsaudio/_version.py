"""The version. After a release, raise it with the first change to any code or model."""

__version__ = "1.1.0"
