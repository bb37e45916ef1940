"""One module for each kind of plot, and the layout that they share.

A plot draws its data, and gives its text to a `Panel`. A `Board` fits the panels into the
room of the user's axes each time the figure is drawn. No global setting is touched.
"""
