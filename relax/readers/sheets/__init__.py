"""Spreadsheets: a header, and a row for each box type."""
