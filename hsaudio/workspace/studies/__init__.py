"""Many recordings taken as one study: subjects, labels, statistics and data sets."""
