import portal  # noqa: F401  Its import forwards the old names of this package too.
