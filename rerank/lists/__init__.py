"""N-best lists as arrays of shared nodes. Objects are built from them only when somebody reads them."""
