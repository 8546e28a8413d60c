"""The modules on their own: stability, assembly, indirect mechanisms, lifecycle, regional."""
