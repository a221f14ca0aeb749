"""The results folder and other tools' formats."""
