"""Files as people save them, turned into text, documents and tables."""
