"""Train the network behind the learned denoiser and canceller."""
