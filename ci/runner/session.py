# SPDX-License-Identifier: MIT
"""The options and the course of a run that every suite shares: choose, run or merge, judge."""

import argparse
import collections
import os
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterable

from ci.runner import reports, selection
from ci.runner.execution import Suite, run_suite
from ci.runner.expectations import Expectations, read_expectations
from ci.runner.results import Plan, Results, Status, check_complete, read_logs, write_log
from tools.lib import build, drivers, peer, sanitizers
from tools.lib.arguments import positive
from tools.lib.paths import CACHE, CHECKOUT, WORKSPACE
from tools.lib.process import Failure, say
from tools.lib.tally import Tally


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("choosing tests").add_argument
    add("-t", "--include", action="append", default=[], type=selection.pattern, metavar="REGEX",
        help="only tests whose names match; may be repeated")
    add("-x", "--exclude", action="append", default=[], type=selection.pattern, metavar="REGEX",
        help="no tests whose names match; may be repeated")
    add("--names", type=Path, metavar="FILE", help="only the tests named in FILE, one a line")
    add("--sample", type=positive, default=1, metavar="N", help="a fixed sample of one test in N")
    add("--shard", type=selection.Shard.parse, default=selection.Shard(), metavar="I/N",
        help="part I of N, counted from 1")
    add("--list", action="store_true", help="print the chosen names and run nothing")

    add = parser.add_argument_group("running").add_argument
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)), metavar="N",
        help="tests at a time (default: one for each CPU)")
    add("--timeout", type=positive, default=120, metavar="SECONDS",
        help="for each test (default: %(default)s)")
    add("--llvmpipe", action="store_true", help="run llvmpipe, and add to the baseline in the cache")
    add("--prefix", type=Path, metavar="DIR", help="run the mygpu installed in DIR; build nothing")
    add("--checked", action="store_true", help="run the build with assertions and validators")
    add("--sanitizer", choices=sanitizers.BY_NAME, help="run the driver built with this one")
    add("-o", "--output", type=Path, metavar="LOG", help="the log of results (default: in the cache)")
    add("--resume", action="store_true", help="keep the log's results and run the other tests")
    add("--merge", nargs="+", type=Path, metavar="LOG", help="judge these logs as one; run nothing")
    parser.set_defaults(arch=None)

    add = parser.add_argument_group("reporting").add_argument
    add("--expect", type=Path, metavar="FILE", help="expected results (default: the suite's in ci/)")
    add("--no-skips", action="store_true", help="a skip is unexpected unless it is listed")
    add("--share", action="store_true", help="show the share of llvmpipe's passes, by group")
    add("--junit", type=Path, metavar="FILE", help="write JUnit XML")
    add("-v", "--verbose", action="store_true", help="show each failure's command and output")


@dataclass(frozen=True)
class Session:
    name: str
    group_of: reports.GroupOf
    options: argparse.Namespace

    @property
    def baseline(self) -> Path:
        return CACHE / "results" / f"{self.name}-llvmpipe.jsonl"

    def run(self, all_names: Callable[[], Iterable[str]],
            make_suite: Callable[[drivers.Driver], Suite]) -> Tally:
        options = self.options
        expectations = Expectations(
            read_expectations(options.expect or CHECKOUT / "ci" / self.name / "expected.txt"),
            allow_skips=not options.no_skips)
        if options.merge:
            check_complete(options.merge)
            merged = read_logs(options.merge)
            results = {name: merged[name] for name in self._choose(merged)}
            if options.output:
                write_log(options.output, results)
            return self._judge(results, expectations)
        names = self._choose(all_names())
        if options.list:
            print("\n".join(sorted(names)))
            return Tally()
        results = self._execute(names, make_suite)
        if options.llvmpipe:
            # The baseline is a measurement: nothing is expected of it.
            self._print_counts(results)
            return Tally(passed=sum(result.status == Status.PASS for result in results.values()))
        return self._judge(results, expectations)

    def _choose(self, available: Iterable[str]) -> list[str]:
        options = self.options
        names = set(available)
        if options.names:
            lines = options.names.read_text(encoding="utf-8-sig").splitlines()
            wanted = {line for line in lines if line and not line.startswith("#")}
            if not wanted <= names:
                raise Failure(f"{options.names}: there is no test called {min(wanted - names)}")
            names = wanted
        chosen = selection.select(names, options.include, options.exclude, options.sample,
                                  options.shard)
        if not chosen:
            raise Failure("no test matches")
        return chosen

    def _execute(self, names: list[str], make_suite: Callable[[drivers.Driver], Suite]) -> Results:
        options = self.options
        if options.arch and (options.llvmpipe or options.sanitizer):
            raise Failure("--arch goes with neither --sanitizer nor --llvmpipe")
        if options.llvmpipe:
            driver, log = peer.llvmpipe(), self.baseline
        else:
            driver = (sanitizers.BY_NAME[options.sanitizer].driver() if options.sanitizer else
                      drivers.installed(options.prefix, options.arch) if options.prefix else
                      drivers.mygpu(build.flavour_for(options.checked, options.arch)))
            log = WORKSPACE / "results" / f"{self.name}.jsonl"
        log = options.output or log
        resume = (options.resume or log == self.baseline) and log.exists()
        results = read_logs([log]) if resume else {}
        write_log(log, results, Plan(len(names), options.shard.index, options.shard.count))
        # Tests that share a process must be neighbours.
        remaining = sorted(name for name in names if name not in results)
        say(f"running {len(remaining)} {self.name} tests on {driver.name}; results go to {log}")
        results |= run_suite(make_suite(driver), remaining, options.jobs, log)
        return {name: results[name] for name in names}

    def _print_counts(self, results: Results) -> None:
        counts = collections.Counter(result.status for result in results.values())
        print(f"{self.name}: " + ", ".join(f"{n} {status}" for status, n in counts.most_common()))

    def _judge(self, results: Results, expectations: Expectations) -> Tally:
        options = self.options
        unexpected = [result for _, result in sorted(results.items()) if not expectations.allows(result)]
        for result in unexpected:
            print(f"unexpected {result.status}: {result.name}")
            if options.verbose and result.command:
                print(textwrap.indent(f"$ {result.command}\n{result.output}".rstrip(), "    "))
        if options.junit:
            reports.write_junit(options.junit, self.name, results, expectations, self.group_of)
        if options.share:
            if not self.baseline.exists():
                raise Failure("there is no baseline yet: run the same tests with --llvmpipe")
            print(reports.share_table(results, read_logs([self.baseline]), self.group_of))
        self._print_counts(results)
        passed = sum(r.status == Status.PASS and expectations.allows(r) for r in results.values())
        return Tally(passed=passed, failed=len(unexpected))
