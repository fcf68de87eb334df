"""One reader for every estimator: file → grid of cells → table → typed columns."""
