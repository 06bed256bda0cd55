"""states.py save|load STATE PLUGIN: a state with every filter, under that portable plugin."""
import inspect
import json
import sys

from paraview import simple

import offered

action, state, plugin = sys.argv[1:]
inspect.getargspec = inspect.getfullargspec  # which Debian's ParaView 5.11 still imports
simple.LoadPlugin(plugin, ns=vars(simple))
if action == 'save':
    offered.pipeline()
    simple.SaveState(state)
else:
    sources = offered.load(state, offered.SAMPLE.parent)
    print('shown:', json.dumps({name: offered.ports(source) for name, source in sources.items()}))
