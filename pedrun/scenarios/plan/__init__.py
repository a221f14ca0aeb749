"""The scenario type `plan`: a floor plan that the user draws."""
