"""The error for data that an estimator cannot use."""


class DataError(ValueError):
    """Its message names the file, row or argument and the cause. Commands print it as it is."""
