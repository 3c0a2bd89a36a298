"""The map: its layers, and the Plotly figure and the PNG that are drawn from them."""
