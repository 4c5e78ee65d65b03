"""Search a study's ranges for the values that give target results."""
