"""From a scenario file to the list of runs, with everything checked before any is started."""
