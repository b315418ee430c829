"""Commands on their way to the cluster, and what became of each."""
