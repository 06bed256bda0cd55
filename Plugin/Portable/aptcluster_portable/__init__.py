"""One adaptor from the proxies' XML to the package `aptcluster`.

A proxy's `function` names what to call, a property's `keyword` (or else its name in snake case)
the argument, and a port's `from` and `as` the table and how to build the data set from it.
"""
