"""What `tuned` does differently in a hall: the layout, its moves, its rules and its starts.

A *lane* is one side of an aisle. A move lifts a *group* of machines or two, sends each to some *room* on an aisle, and
then settles the lanes that it has touched, by pushing neighbours aside and closing gaps.

Parts are routed as on a floor with one location for each machine, whose transport costs follow the layout.
"""
