"""Tell which files, concepts and findings of a report are the same as those of an earlier one."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from typing import TypeVar

from mvd.report.failures import FailureTraits, is_concept_failure, is_known, lasting_message, traits_of
from mvd.results import ConceptResult, FileResult, Finding, own_global_id, shared_global_ids
from mvd.schema import Release, load_release, release_names

Matches = dict[int, int]
"""For the index of each new item that has a match, the index of its old item. No old item is matched twice."""

_Item = TypeVar("_Item")
_PathParts = tuple[str, ...]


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


class FindingMatcher:
    """Matches the findings of one model with those that a baseline has for it."""

    def __init__(self, file: FileResult, old_file: FileResult) -> None:
        self._release_name = file.release
        self._shared_global_ids = shared_global_ids(file) | shared_global_ids(old_file)
        self._knows_owners = any(finding.key or finding.owner for finding in old_file.iter_findings())
        """False for a baseline of release 1.0, which gives an instance without a GlobalId none."""

    def match(self, new: Sequence[Finding], old: Sequence[Finding]) -> Matches:
        """Match identical findings, then those that differ as two exports do, then those that fail no more."""
        matches: Matches = {}
        _match_by_key(matches, new, old, self._exact_key, only_unique=False)
        _match_by_key(matches, new, old, self._lasting_key, only_unique=False)
        if len(matches) not in (len(new), len(old)):
            self._match_failures(matches, new, old, _is_same_failure)
            self._match_failures(matches, new, old, is_known)
        return matches

    def gone(self, new: Sequence[Finding], old: Sequence[Finding], matches: Matches) -> list[Finding]:
        """The old findings that have no match, and that no worse failure of the same instance has replaced."""
        left = unmatched(old, matches)
        if not left:
            return []
        worse = Counter(self._requirement(finding) for index, finding in enumerate(new) if index not in matches)
        gone = []
        for finding in left:
            requirement = self._requirement(finding)
            if requirement is not None and worse[requirement]:
                worse[requirement] -= 1
            else:
                gone.append(finding)
        return gone

    def _match_failures(
        self,
        matches: Matches,
        new: Sequence[Finding],
        old: Sequence[Finding],
        accepts: Callable[[FailureTraits, FailureTraits], bool],
    ) -> None:
        """Add to `matches` each new finding for which an old one of its instance and code is left that `accepts`."""
        taken = set(matches.values())
        # Instances without a GlobalId can look alike by the thousand, but their failures are of a few kinds.
        candidates: defaultdict[Hashable, dict[FailureTraits, deque[int]]] = defaultdict(dict)
        for old_index, finding in enumerate(old):
            if old_index not in taken:
                by_traits = candidates[self._subject(finding)]
                by_traits.setdefault(self._traits(finding), deque()).append(old_index)
        for new_index, finding in enumerate(new):
            if new_index in matches:
                continue
            traits = self._traits(finding)
            for old_traits, old_indexes in candidates[self._subject(finding)].items():
                if old_indexes and accepts(traits, old_traits):
                    matches[new_index] = old_indexes.popleft()
                    break

    @cached_property
    def _release(self) -> Release | None:
        """The model's release. None if a stored report names none, or one that is not known here."""
        if self._release_name is None or self._release_name not in release_names():
            return None
        return load_release(self._release_name)

    def _traits(self, finding: Finding) -> FailureTraits:
        return traits_of(finding, self._release)

    def _subject(self, finding: Finding) -> Hashable:
        """A finding's kind and its instance, as they stay when the model is exported again."""
        kind = finding.check, finding.code, finding.severity
        if finding.check == "scope":  # it stands for all instances of an entity, whichever comes first
            return kind, finding.found
        global_id = own_global_id(finding)
        if global_id and global_id not in self._shared_global_ids:
            return kind, global_id
        if self._knows_owners:
            global_id = finding.global_id
        return kind, global_id, finding.entity, finding.name

    def _exact_key(self, finding: Finding) -> Hashable:
        """A key that two findings share if they say the same of the same place in the file."""
        return self._subject(finding), finding.id, finding.line, finding.key, finding.message

    def _lasting_key(self, finding: Finding) -> Hashable:
        """A key that two findings share if they say the same, apart from instance numbers and lines."""
        if self._traits(finding).sentence is None:
            return None  # its key decides
        return self._subject(finding), lasting_message(finding)

    def _requirement(self, finding: Finding) -> Hashable:
        """The instance and what it fails, if that can be failed more or less: a concept or a count. Else None."""
        if is_concept_failure(finding):
            return self._subject(finding)
        key = self._traits(finding).key
        if key is None or key.direction is None:
            return None
        return self._subject(finding), key.conditions


def _is_same_failure(new: FailureTraits, old: FailureTraits) -> bool:
    """Whether the keys are equal. Such pairs are matched first, lest a lesser failure take the old one's place."""
    return new.key == old.key and is_known(new, old)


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
