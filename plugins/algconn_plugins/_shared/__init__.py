"""Plain Python that several algorithms use."""
