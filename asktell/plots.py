"""Every plot: each takes `ax=` and returns matplotlib axes. Needs the extra `plot`."""

from asktell.analysis.comparison_plots import plot_boxes, plot_curves, plot_strategies

__all__ = ["plot_boxes", "plot_curves", "plot_strategies"]
