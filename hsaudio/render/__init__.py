"""Results as terminal pictures, CSV, JSON and PNG."""
