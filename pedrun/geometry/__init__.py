"""Shapes as users write them: WKT, GeoJSON, named numbers and map coordinates."""
