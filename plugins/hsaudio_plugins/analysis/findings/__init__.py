"""What can be heard: views of the assessment."""
