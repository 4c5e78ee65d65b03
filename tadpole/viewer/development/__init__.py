"""The page of a tissue that develops: its days, its treatments, and a control beside it."""
