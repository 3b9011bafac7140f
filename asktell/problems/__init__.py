"""Problems written as formulas, and test functions."""
