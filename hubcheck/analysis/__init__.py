"""Tables in, tables out.

It offers the `Reader` of usable rows, the library's loaders, `scoring/` and `combining/`.
"""
