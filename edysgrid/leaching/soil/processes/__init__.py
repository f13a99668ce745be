"""The flow of water and the transport of nitrogen in one column."""
