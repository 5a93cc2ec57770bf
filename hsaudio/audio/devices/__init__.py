"""Sound devices and player programs, and the child processes in which they are opened."""
