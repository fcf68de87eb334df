"""Estimators for nesting-beach data: tables in, results out."""
