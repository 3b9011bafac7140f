"""A trust-region method on one model per response.

docs/trust-region.md gives the method and its literature, and `settings` its thresholds. To read
the code, begin at `method`. It asks `sampling`, `descent` or `restarts` for a point, and gives each
result to `learning`. A descent takes its models from `local`, and its points from `stepping` or
`geometry`, as `worth` judges them.
"""
