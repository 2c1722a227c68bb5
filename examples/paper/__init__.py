"""The code behind paper_figures.py: one function for each figure."""
