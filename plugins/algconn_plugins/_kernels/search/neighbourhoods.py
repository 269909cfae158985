"""Breadth-first search for the nodes around some links."""

from algconn_plugins._kernels.jit import Index, Ints, OutInts, uncounted_kernel


@uncounted_kernel
def grow_ball(
    starts: Index, neighbours: Index, sizes: Ints, quota: int, is_seen: OutInts, ball: OutInts
) -> int:
    """Grow a ball from some nodes until the ``sizes`` of its nodes add up to the quota.

    ``ball`` comes in holding the first nodes, followed by −1. It ends as the ball's nodes, nearest
    first, and their number is returned. ``is_seen`` has a zero for each node, and is left so.
    """
    count = 0
    while count < len(ball) and ball[count] >= 0:
        is_seen[ball[count]] = 1
        count += 1
    taken = 0
    total = 0
    while taken < count and total < quota:
        node = ball[taken]
        total += sizes[node]
        taken += 1
        for entry in range(starts[node], starts[node + 1]):
            neighbour = neighbours[entry]
            if not is_seen[neighbour] and count < len(ball):
                is_seen[neighbour] = 1
                ball[count] = neighbour
                count += 1
    for index in range(count):
        is_seen[ball[index]] = 0
    return taken
