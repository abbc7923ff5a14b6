"""The relaxations: closed forms, PuLP models and the exact search."""
