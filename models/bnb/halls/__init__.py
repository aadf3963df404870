"""What the branch and bound does differently in a hall: it lays machines out by narrowing ranges of locations."""
