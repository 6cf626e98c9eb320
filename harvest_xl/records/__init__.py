"""Users' files in, checked Seasons, Regions and Growers out."""
