"""Local search over selections, for the greedy sparsifier and the exchange refiner.

λ₂ is expensive to compute and is not smooth, so the searches maximise a smooth stand-in for it,
the *barrier*, under which a move is evaluated in constant time. Read ``barrier`` first.

- ``state`` holds a selection with its solver and low eigenvectors, from which a barrier is built.
- ``annealing`` shortlists candidates and anneals swaps among them.
- ``all_pairs`` is the search for when every pair of nodes is a candidate.
- ``cooling``, ``inverses``, ``limits``, ``probes``, ``ranking`` and ``spanning`` hold what the
  searches share. The polisher uses some of them too.

The inner loops are compiled, and are in ``_kernels.search``.
"""
