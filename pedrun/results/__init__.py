"""The results folder: its files, its tables and their export."""
