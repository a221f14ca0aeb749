"""Who is near whom: cell lists, neighbour lists, visibility and collisions."""
