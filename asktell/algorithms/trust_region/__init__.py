"""A trust-region method on one model per response. docs/trust-region.md gives the method."""
