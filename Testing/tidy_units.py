"""tidy_units.py BUILD_FOLDER SOURCE...: lists what clang-tidy is to read, separated by nulls.

It writes their commands to BUILD_FOLDER/tidy. Sources that the build compiles as one unit are read
as one too, which saves reading VTK's headers for each.
"""
import json
import re
import sys
from pathlib import Path


def main(build: Path, sources: set[Path]) -> None:
    folder = build / 'tidy'
    folder.mkdir(exist_ok=True)
    # A file that two targets compile is checked once; a second pass would trip over va_list.
    commands = {Path(each['file']): each
                for each in json.loads((build / 'compile_commands.json').read_text())}
    units: list[Path] = []
    for path, command in commands.items():
        held = {Path(name).resolve() for name in re.findall(r'#include "(/.*)"', path.read_text())
                } & sources if path.parent.name == 'Unity' else set()
        if held:
            # Only under such a name does the analyser follow the paths in included sources.
            units.append(unit := folder / f'UnifiedSource{len(units)}.cxx')
            unit.write_text(''.join(f'#include "{each}" // NOLINT(bugprone-suspicious-include)\n'
                                    for each in sorted(held)))
            command.update(file=str(unit), command=command['command'].replace(
                path.name + '.o', 'unit.o').replace(str(path), str(unit)))
            sources -= held
    (folder / 'compile_commands.json').write_text(json.dumps(list(commands.values())))
    slowest_first = sorted(sources, key=lambda each: (each.suffix != '.cxx', each))
    print(*units, *slowest_first, sep='\0', end='\0')


if __name__ == '__main__':
    main(Path(sys.argv[1]), {Path(name).resolve() for name in sys.argv[2:]})
