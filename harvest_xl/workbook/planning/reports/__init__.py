"""The sheets that people read. None reads another."""
