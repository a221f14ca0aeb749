"""The report on a results folder."""
