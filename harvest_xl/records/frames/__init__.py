"""What every kind of file shares: its header, its columns' units, and each row's role."""
