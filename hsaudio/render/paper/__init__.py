"""Results on a white page, drawn by matplotlib: PNG, SVG and PDF."""
