"""The PuLP models. Importing any module here imports PuLP."""
