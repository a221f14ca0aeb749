"""Verification cases after the RiMEA guideline and the IMO circular."""
