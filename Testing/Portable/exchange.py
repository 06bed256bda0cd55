"""exchange.py save|load STATE [PLUGIN]: saves or loads a scene, and prints what it shows."""
import inspect
import json
import sys

from paraview import simple

from helpers import SOURCE, messages, summary


def main(action, state, plugin=None):
    if plugin:
        inspect.getargspec = inspect.getfullargspec
        simple.LoadPlugin(plugin, ns=vars(simple))
    with messages() as told:
        if action == 'save':
            reader = simple.APTReader(FileName=str(SOURCE / 'Data' / 'sample.pos'))
            found = simple.APTClusterer(registrationName='found', Input=reader, Solutes=['Cu'],
                                        MinimumSize=12)
            for source in (reader, found):
                simple.Show(source)
            simple.SaveState(state)
        else:
            simple.LoadState(state)
        found = simple.FindSource('found')
        simple.Render(simple.GetViews()[0])
        shown = [simple.GetRepresentation(each, simple.GetViews()[0])
                 for each in (found.Input, found)]
        result = json.dumps({
            'clusters': int(summary(found)['clusters']), 'report': found.Report,
            'arrays': [each.ColorArrayName[1] for each in shown],
            'colours': [list(each.LookupTable.IndexedColors) for each in shown],
            'labels': [list(each.LookupTable.Annotations) for each in shown],
            'errors': told().count('ERROR')})
    print('shown:', result)


if __name__ == '__main__':
    main(*sys.argv[1:])
