"""The equations and their solver. Nothing here knows of files or of Excel."""
