"""The aptcluster command.

The front (`main`) needs only the standard library. It hands a `Job` to pvbatch, where `batch` runs
the plugin's filters, and turns the `Result` into a finished folder. `outputs` has the file formats.
"""
