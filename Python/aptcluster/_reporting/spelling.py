"""The words of the command that repeat a run."""
import re
import shlex
import sys

from .job import Job, Parameters


def _for_cmd(word: str) -> str:
    """In double quotes, where a quote is doubled, and so are the backslashes before one. A percent
    sign stands outside them, as only there does a caret keep it from naming a variable."""
    if re.fullmatch(r'[\w.:/\\+=-]+', word):
        return word
    return '^%'.join('"' + re.sub(r'(\\*)("|\Z)', r'\1\1\2\2', part) + '"' if part else ''
                     for part in word.split('%')) or '""'


def typed(words: list[str]) -> str:
    """As they are typed in this system's shell."""
    return ' '.join(map(_for_cmd if sys.platform == 'win32' else shlex.quote, words))


def spell_reading(job: Job) -> list[str]:
    """The flags that read the data in the same way again."""
    return ((['--elements', job.elements] if job.elements else [])
            + ([f'--columns={job.columns}'] if job.columns else [])
            + (['--scale', repr(job.scale)] if job.scale != 1 else [])
            + (['--crop', job.crop] if job.crop else []))


def spell(parameters: Parameters) -> list[str]:
    """The flags that give these parameters again."""
    words = []
    for name in parameters.solutes:
        words += [f'--solute={name}'] if name.startswith('-') else ['--solute', name]
    words += ['--method', parameters.method, '-k', str(parameters.k)]
    for name in ('cutoff', 'min_size', 'link_cutoff', 'envelope_cutoff', 'erosion_cutoff',
                 'detection_efficiency', 'atomic_density'):
        flag = ('dc' if parameters.in_nm else 'z0') if name == 'cutoff' else name.replace('_', '-')
        if value := getattr(parameters, name):
            words += [f'--{flag}', repr(value).removesuffix('.0')]
    if parameters.resolution:
        words += ['--resolution', ','.join(map(repr, parameters.resolution))]
    if parameters.adaptive == 'on':
        words += ['--adaptive', 'on']
    if not parameters.envelope:
        words.append('--no-envelope')
    if parameters.include_unranged:
        words.append('--include-unranged')
    return words + ['--seed', str(parameters.seed)]
