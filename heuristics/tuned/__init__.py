"""The method `tuned`: simulated annealing over layout and cells.

A *move* changes the layout or the cells, and a *step* draws one move. A *sweep* is as many steps as a layout has
moves. A *trip* carries a part from one machine to the next.

Only `layout`, `neighbourhood`, `moves`, `violations`, `starts` and `multilevel` rest on a floor of equal locations,
where any two machines can change places. The package `hall` has their counterparts for a hall.
"""
