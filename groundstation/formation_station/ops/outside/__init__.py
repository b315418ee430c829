"""Objects and files from outside the cluster: conjunctions, screening and orbit messages."""
