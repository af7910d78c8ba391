"""From a file to cells in the hub's spelling.

Each step takes values, and returns its result and its findings. A fault of form, such as 2026/1/10, is
named and then read past, so that later steps and the rules see the file as it was meant.
"""
