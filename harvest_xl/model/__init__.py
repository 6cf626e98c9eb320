"""The paper's equations and the plan's rules. Nothing here knows of files or of Excel."""
