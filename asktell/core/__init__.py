"""Bookkeeping shared by every algorithm. Knows no algorithm, file or process."""
