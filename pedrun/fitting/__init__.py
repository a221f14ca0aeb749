"""Models held against measurements: score cards, calibration and sensitivity."""
