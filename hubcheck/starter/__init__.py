"""`init`: the files of a new hub, and a synthetic season to try it on."""
