"""The SQLite study, and tables in and out."""
