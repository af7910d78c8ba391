"""From a table to cells in the hub's spelling. A fault of form is named, and then read past."""
