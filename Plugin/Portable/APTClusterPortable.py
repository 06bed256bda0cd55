"""APTCluster for any ParaView from 5.11 on. Load this file with Tools > Manage Plugins."""
import os
import sys

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
try:
    import aptcluster
    from aptcluster_portable import proxies
finally:
    del sys.path[0]

paraview_plugin_version = aptcluster.__version__
globals().update(proxies.algorithms(__name__))
