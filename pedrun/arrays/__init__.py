"""A layout and its people, turned into the arrays that the kernels read."""
