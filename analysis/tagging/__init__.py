"""Vital rates from tagging records, after Piacenza (2016), chapter 2."""
