"""Parses as terminal pictures and as SVG."""
