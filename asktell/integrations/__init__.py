"""asktell's algorithms inside other frameworks, one module per framework."""
