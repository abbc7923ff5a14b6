"""The methods for strip packing."""
