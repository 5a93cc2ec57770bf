"""The sound against an ECG."""
