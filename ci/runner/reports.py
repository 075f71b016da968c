# SPDX-License-Identifier: MIT
"""What a run's results are turned into: JUnit XML, and a comparison with another driver's."""

import collections
import re
import xml.etree.ElementTree as xml
from pathlib import Path
from typing import Callable

from ci.runner.expectations import Expectations
from ci.runner.results import Results, Status

GroupOf = Callable[[str], str]


def _xml_text(text: str) -> str:
    """XML has no way to write most control characters."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "?", text)


def write_junit(path: Path, suite_name: str, results: Results, expectations: Expectations,
                group_of: GroupOf) -> None:
    suite = xml.Element("testsuite", name=suite_name, tests=str(len(results)))
    for name, result in sorted(results.items()):
        case = xml.SubElement(suite, "testcase", classname=_xml_text(group_of(name)),
                              name=_xml_text(name), time=str(result.seconds))
        if not expectations.allows(result):
            failure = xml.SubElement(case, "failure", message=f"unexpected {result.status}")
            failure.text = _xml_text(f"{result.command}\n{result.output}")
        elif name in expectations.listed:
            xml.SubElement(case, "skipped",
                           message=f"expected {result.status}: {expectations.listed[name].cause}")
        elif result.status == Status.SKIP:
            xml.SubElement(case, "skipped")
    suite.set("failures", str(len(suite.findall("*/failure"))))
    suite.set("skipped", str(len(suite.findall("*/skipped"))))
    path.parent.mkdir(parents=True, exist_ok=True)
    xml.ElementTree(suite).write(path, encoding="utf-8", xml_declaration=True)


def share_table(results: Results, baseline: Results, group_of: GroupOf) -> str:
    """For each group, how many of the tests that the baseline passes are passed. A skip is a miss."""
    groups: dict[str, collections.Counter[Status]] = collections.defaultdict(collections.Counter)
    for name, result in results.items():
        if name in baseline and baseline[name].status == Status.PASS:
            groups[group_of(name)][result.status] += 1
    if not groups:
        return "The baseline passes none of these tests."
    rows = [*sorted(groups.items()), ("all", sum(groups.values(), collections.Counter[Status]()))]
    width = max(len(group) for group, _ in rows)
    lines = [f"{'group':{width}}  passed  of baseline's   share  misses"]
    for group, counts in rows:
        passed = counts[Status.PASS]
        misses = ", ".join(f"{n} {status}" for status, n in counts.items() if status != Status.PASS)
        lines.append(f"{group:{width}}  {passed:6}  {counts.total():13}  "
                     f"{passed / counts.total():6.1%}  {misses}".rstrip())
    both = [name for name in results if name in baseline]
    ours, theirs = (sum(each[name].status == Status.PASS for name in both) for each in (results, baseline))
    lines.append(f"Of the {len(both)} tests that both ran, {ours} pass here and {theirs} in the baseline.")
    unknown = len(results) - len(both)
    if unknown:
        lines.append(f"{unknown} tests are left out: the baseline has no result for them.")
    return "\n".join(lines)
