"""Tell which files, concepts and findings of a report are the same as those of an earlier one."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TypeVar

from mvd.results import ConceptResult, FileResult, Finding

Matches = dict[int, int]
"""For the index of each new item that has a match, the index of its old item. No old item is matched twice."""

_Item = TypeVar("_Item")
_PathParts = tuple[str, ...]

# Instance numbers, ifcXML ids and lines change with every export.
_POSITION = re.compile(r"#\d+|\bi\d+\b|\blines? \d+")


def match_files(new: Sequence[FileResult], old: Sequence[FileResult]) -> Matches:
    """Match by the longest common end of the path, then by the name without its extension, then by content."""
    if len(new) == len(old) == 1:
        return {0: 0}
    new_paths = [_path_parts(file.path) for file in new]
    old_paths = [_path_parts(file.path) for file in old]
    deepest = max(map(len, new_paths), default=0)
    matches: Matches = {}
    for length in range(deepest + 1, 0, -1):
        _match_by_key(matches, new_paths, old_paths, partial(_path_end, length=length), only_unique=True)
    _match_by_key(matches, new_paths, old_paths, _file_stem, only_unique=True)
    _match_renamed_files(matches, new, old)
    return matches


def match_concepts(new: Sequence[ConceptResult], old: Sequence[ConceptResult]) -> Matches:
    """Match the concepts that are unchanged, then those that were renamed, then those that got a new uuid."""
    matches: Matches = {}
    _match_by_key(matches, new, old, _concept_uuid_and_names, only_unique=False)
    _match_by_key(matches, new, old, _concept_uuid, only_unique=True)
    _match_by_key(matches, new, old, _concept_names, only_unique=True)
    return matches


def match_findings(new: Sequence[Finding], old: Sequence[Finding]) -> Matches:
    """Match the findings that are identical, then those that differ only as two exports of one model do."""
    matches: Matches = {}
    _match_by_key(matches, new, old, _exact_finding_key, only_unique=False)
    _match_by_key(matches, new, old, _lasting_finding_key, only_unique=False)
    return matches


def unmatched(old: Sequence[_Item], matches: Matches) -> list[_Item]:
    """The old items that no new item was matched with."""
    taken = set(matches.values())
    return [item for index, item in enumerate(old) if index not in taken]


def _match_by_key(
    matches: Matches, new: Sequence[_Item], old: Sequence[_Item], key: Callable[[_Item], Hashable], *, only_unique: bool
) -> None:
    """Add to `matches` the new and old items that are not in it yet and have the same `key`.

    Several items with one key are matched in order or, with `only_unique`, not at all. A key of None matches nothing.
    """
    if len(matches) in (len(new), len(old)):
        return
    taken = set(matches.values())
    old_by_key: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for old_index, item in enumerate(old):
        if old_index not in taken:
            old_by_key[key(item)].append(old_index)
    new_keys = {index: key(item) for index, item in enumerate(new) if index not in matches}
    new_counts = Counter(new_keys.values())
    for new_index, new_key in new_keys.items():
        candidates = old_by_key.get(new_key)
        if new_key is None or not candidates:
            continue
        is_unique = len(candidates) == 1 and new_counts[new_key] == 1
        if is_unique or not only_unique:
            matches[new_index] = candidates.popleft()


def _match_renamed_files(matches: Matches, new: Sequence[FileResult], old: Sequence[FileResult]) -> None:
    """Add to `matches` the remaining files whose findings have GlobalIds in common, those with the most first."""
    taken = set(matches.values())
    old_by_global_id: defaultdict[str, list[int]] = defaultdict(list)
    for old_index, file in enumerate(old):
        if old_index not in taken:
            for global_id in _global_ids(file):
                old_by_global_id[global_id].append(old_index)
    in_common: Counter[tuple[int, int]] = Counter()
    for new_index, file in enumerate(new):
        if new_index not in matches:
            for global_id in _global_ids(file):
                in_common.update((new_index, old_index) for old_index in old_by_global_id.get(global_id, ()))
    for new_index, old_index in sorted(in_common, key=lambda pair: (-in_common[pair], pair)):
        if new_index not in matches and old_index not in taken:
            matches[new_index] = old_index
            taken.add(old_index)


def _global_ids(file: FileResult) -> set[str]:
    return {finding.global_id for finding in file.iter_findings() if finding.global_id}


def _path_parts(path: str) -> _PathParts:
    """The folders and the file's name. The baseline may come from another system, so both slashes separate."""
    return tuple(re.split(r"[\\/]+", path))


def _path_end(parts: _PathParts, length: int) -> Hashable:
    return parts[-length:]


def _file_stem(parts: _PathParts) -> Hashable:
    """The file's name without its extension, in lower case."""
    return parts[-1].rsplit(".", 1)[0].casefold()


def _concept_uuid_and_names(concept: ConceptResult) -> Hashable:
    return concept.uuid, concept.root, concept.name, concept.entity, concept.requirement


def _concept_uuid(concept: ConceptResult) -> Hashable:
    """A key that a concept keeps when it is renamed, or None if it has no uuid."""
    return (concept.uuid, concept.entity, concept.requirement) if concept.uuid else None


def _concept_names(concept: ConceptResult) -> Hashable:
    """A key that a concept keeps when it gets a new uuid."""
    return concept.root, concept.name, concept.entity, concept.requirement


def _exact_finding_key(finding: Finding) -> Hashable:
    """A key that two findings share if they say the same of the same instance."""
    instance = finding.global_id or (finding.entity, finding.id, finding.line)
    return finding.check, finding.code, finding.severity, instance, finding.message


def _lasting_finding_key(finding: Finding) -> Hashable:
    """A key that a finding keeps when its model is exported again, with other instance numbers and lines."""
    instance = finding.global_id or (finding.entity, finding.name)
    # An instance fails a concept once, whatever was found. Other checks tell its faults apart by the message alone.
    is_concept_failure = finding.check == "concept" and finding.entity
    message = None if is_concept_failure else _POSITION.sub("", finding.message)
    return finding.check, finding.code, finding.severity, instance, message
