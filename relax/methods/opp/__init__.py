"""The methods for the question whether all boxes fit."""
