"""Conservative scales, and the linear rows that their products give."""
