"""What has nothing to do with packing: exact arrays, clocks, errors, text, and the wrappers of libraries."""
