"""walk.py FOLDER [--pictures]: walks the tutorial in the real GUI, on the display that it is given.

It leaves a state in FOLDER at each stop, and if asked a picture of the screen.
"""
import subprocess
import sys
import time
from pathlib import Path

import gui


def stops(folder):
    return {
        'atoms': gui.open_file(folder / 'tip.pos') + gui.apply(),
        'clusters': gui.choose('APTClusterer') + gui.tick(0) + gui.apply(),
        'profile': gui.choose('APTProfile') + gui.enter('Feature', 1) + gui.apply(),
        'spectrum': gui.select((0,)) + gui.choose('APTMassSpectrum') + gui.apply(),
        'proxigram': gui.select((0,)) + gui.choose('APTProxigram') + gui.apply(),
        'one': (gui.select((0, 1, 0)) + gui.choose('APTAtomMap') + gui.enter('Cluster', 3)
                + gui.apply()),
        'second': gui.open_file(folder / 'second.pos') + gui.apply(),
        'ranging': gui.choose('APTRanging') + gui.apply()}


def main(folder, pictures):
    events = []
    pause = [gui.event(gui.WINDOW, 'pause', '900')] * pictures
    for name, actions in stops(folder).items():
        events += actions + pause + gui.save_state(folder / f'{name}.pvsm') + pause
    script = gui.write_script(folder / 'walk.xml', events)
    with subprocess.Popen(['paraview', '--dr', script, '--exit']) as paraview:
        if pictures:
            subprocess.run('xdotool search --sync --onlyvisible --name ^ParaView windowsize 1600 '
                           '1000'.split(), check=True)
        for name in stops(folder) if pictures else ():
            from PIL import ImageGrab
            while not (folder / f'{name}.pvsm').exists() and paraview.poll() is None:
                time.sleep(0.05)
            time.sleep(0.5)
            ImageGrab.grab().save(folder / f'{name}.png')
    return paraview.returncode


if __name__ == '__main__':
    sys.exit(main(Path(sys.argv[1]), '--pictures' in sys.argv))
