"""The aptcluster command: its flags, a series, and the engine that runs the plugin in pvbatch."""
