"""Results as terminal pictures, CSV, JSON, figures and web pages."""
