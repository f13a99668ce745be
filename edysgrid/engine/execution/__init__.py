"""Where tiles are worked on: threads or a cluster, in memory or on disk."""
