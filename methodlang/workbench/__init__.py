"""`serve`: a page on the user's own computer, over the same jobs and documents as the commands."""
