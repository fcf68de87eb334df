"""Remigration and sea temperature, after Solow, Bjorndal and Bolten (2002)."""
