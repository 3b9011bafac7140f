"""Models of responses whose derivatives are known."""
