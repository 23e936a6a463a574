"""Many files at once, on local processes or on a cluster, with a log to resume from."""
