"""The first network, kept unchanged for the embedding that users' classifiers rest on."""
