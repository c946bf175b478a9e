"""What every other package stands on: errors, progress, threads, compiled kernels and the names of arrays.

These modules are independent tools, with no order among them, and none knows anything of splicing.
"""
