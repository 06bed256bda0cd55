"""Fails if a file of Core includes a folder that does not lie below its own."""
import re
import sys
from pathlib import Path

# From the bottom up. Folders on one level do not know each other.
LEVELS = [['Support'], ['Theory'], ['Atoms'], ['Chemistry'], ['Simulation', 'Search'], ['Metrics'],
          ['Graph'], ['Clusters', 'Features'], ['Hierarchy'], ['Envelope'], ['Statistics'],
          ['Profiles'], ['Fitting'], ['Specimen'], ['Stages'], ['Analyses']]
LEVEL = {folder: level for level, folders in enumerate(LEVELS) for folder in folders}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]((?:\.\./)*)([A-Z]\w*)/')


def faults(core: Path) -> list[str]:
    found = []
    for path in sorted(core.glob('[A-Z]*/**/*.[ch]')):
        own = path.relative_to(core).parts[0]
        if own not in LEVEL:
            found.append(f'{path}: the folder {own} has no level in {Path(__file__).name}')
            continue
        for number, line in enumerate(path.read_text().splitlines(), 1):
            match = INCLUDE.match(line)
            if match and match[2] != own and LEVEL.get(match[2], len(LEVELS)) >= LEVEL[own]:
                found.append(f'{path}:{number}: {match[2]} does not lie below {own}')
    return found


if __name__ == '__main__':
    sys.exit('\n'.join(faults(Path(sys.argv[1]))) or None)
