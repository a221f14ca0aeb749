"""Models compared with measurements: score cards, calibration and sensitivity."""
