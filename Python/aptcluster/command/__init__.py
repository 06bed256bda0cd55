"""The aptcluster command.

`main` hands a `Job` to `analysis`, and turns the `Result` into a finished folder. The analysis runs
on one of two engines: the package (`local`), or for MPI and states the plugin in pvbatch (`batch`).
`outputs` has the file formats, and `figures` the pictures.
"""
