"""From a job to a finished folder, for the command and for `Clusters.save`.

`specimen_run` hands a `Job` to `analysis`, which runs on an engine: the package (`local`), or the
command's for pvbatch. `outputs` has the file formats, and `figures` the pictures.
"""
