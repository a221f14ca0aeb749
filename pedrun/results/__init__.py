"""The results folder: how its files are stored, locked, merged and read."""
