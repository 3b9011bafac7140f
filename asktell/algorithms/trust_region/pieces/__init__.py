"""Models of what lies behind the scores, with the formulas applied to them exactly."""
