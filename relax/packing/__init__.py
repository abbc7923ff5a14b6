"""Packings: the other side of the gap."""
