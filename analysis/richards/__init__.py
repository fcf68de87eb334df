"""Season totals from a few nights, by the Richards curves of Girondot et al. (2007)."""
