"""What attributes mean and how their values are written, the same for every format."""
