"""The methods for bin packing."""
