"""What leaves hsaudio for other programs and people: reports, clips and pages."""
