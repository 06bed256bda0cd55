"""Scripts that play a user's actions in the real GUI."""
from xml.sax.saxutils import quoteattr

WINDOW = 'pqClientMainWindow'
PANEL = f'{WINDOW}/propertiesDock/propertiesPanel'
PROPERTIES = (f'{PANEL}/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/'
              'PropertiesFrame/ProxyPanel')


def event(widget, command, arguments=''):
    return f'<pqevent object="{widget}" command="{command}" arguments={quoteattr(arguments)}/>'


def check(widget, name, expected):
    return f'<pqcheck object="{widget}" property="{name}" arguments={quoteattr(expected)}/>'


def open_file(path):
    return [event(f'{WINDOW}/menubar', 'activate', 'menu_File'),
            event(f'{WINDOW}/menubar/menu_File', 'activate', 'actionFileOpen'),
            event(f'{WINDOW}/FileOpenDialog', 'filesSelected', str(path))]


def choose(name, menu='menuFilters'):
    return [event(f'{WINDOW}/menubar', 'activate', menu),
            event(f'{WINDOW}/menubar/{menu}/Atom Probe', 'activate', name)]


def tick(*rows):
    return [event(f'{PROPERTIES}/Solutes/ArraySelectionWidget', 'setCheckState', f'{row}.0,2')
            for row in rows]


def apply():
    return [event(f'{PANEL}/Accept', 'activate')]


def enter(name, text):
    return [event(f'{PROPERTIES}/{name}/LineEdit0', 'set_string', str(text))]


def select(place):
    """A row of the pipeline browser, by its number at each level, as in (0, 2)."""
    return [event(f'{WINDOW}/pipelineBrowserDock/pipelineBrowser', 'currentChanged',
                  ''.join(f'/{row}' for row in (0, *place)) + '|0')]


def save_state(path):
    return [event(f'{WINDOW}/menubar', 'activate', 'menu_File'),
            event(f'{WINDOW}/menubar/menu_File', 'activate', 'actionFileSaveServerState'),
            event(f'{WINDOW}/FileSaveServerStateDialog', 'filesSelected', str(path))]


def write_script(path, events):
    path.write_text('<?xml version="1.0"?>\n<pqevents>\n' + '\n'.join(events) + '\n</pqevents>\n')
    return f'--test-script={path}'
