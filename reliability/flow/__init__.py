"""Integer graphs and the compiled kernels that search them."""
