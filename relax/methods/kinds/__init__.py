"""The methods for bin packing with several kinds of container."""
