"""The problems that are HELD OUT: never run a search on them while you are changing it."""

FAMILIES = {"models": {}, "smooth": {}, "fits": {}, "gradients": {}}
