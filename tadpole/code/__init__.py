"""The user's own code: which it is, what it names, and all that it depends on. For rules and studies."""
