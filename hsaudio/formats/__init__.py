"""Audio and label files in and out, one module per format."""
