"""From a recording and its controls to the frames that a device plays."""
