"""Heart sounds as a latent chain of arrivals, after the arrival-chain thesis."""
