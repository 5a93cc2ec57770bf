"""What the bench shows, and the work that fills it in. It knows no screen."""
