"""Running a method on an instance, and presenting what it found."""
