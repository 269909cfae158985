"""Takes a problem through the components. They propose answers, and the core checks them.

Start at ``solving.solve``, which shows the whole search for λ₂. Each of its stages is a module in
``stages``. The modules in ``reductions`` restate a problem as one that the stages can solve.
``polishing`` then takes the solution, and trades some of its λ₂ for a lower resistance.
"""
