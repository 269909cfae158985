"""The built-in plugins. Choose them by name in a config: nothing here is a public name."""
