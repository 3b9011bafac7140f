"""Study files, and driving an external simulator."""
