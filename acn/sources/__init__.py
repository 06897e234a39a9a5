"""Where answers come from: an embedded store or a remote endpoint."""
