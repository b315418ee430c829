"""What is known of the cluster now, and what follows from it."""
