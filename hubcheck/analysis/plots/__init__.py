"""The library's figures, made with plotly."""
