"""What changed between two methodologies, and what each change does."""
