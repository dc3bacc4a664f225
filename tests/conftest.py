import support  # noqa: F401
