"""Stock and recruitment, after del Monte-Luna et al. (2022)."""
