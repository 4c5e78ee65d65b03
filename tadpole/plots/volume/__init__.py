"""Pictures of a volume, projected onto ordinary axes."""
