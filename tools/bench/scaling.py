# SPDX-License-Identifier: MIT
"""./dev bench --scaling: how mygpu's frame time follows its threads, measured and predicted, and its work."""

import argparse
import json
import os
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from ci.runner import selection
from tools.bench import simulation, task_graph
from tools.bench.running import Environment, SceneError, Timing, run_scene, timing_of
from tools.bench.workloads import WORKLOADS
from tools.lib import build
from tools.lib.arguments import positive
from tools.lib.process import Failure

SETS = ("scenes", "frames")
PREDICTED_CORES = (16, 64)
MAX_THREADS = 256
# What is made ten times as much, in which scene, and the word that asks the scene for it.
TENFOLD = (("triangles", "tiny-triangles", "draws"), ("draws", "small-draws", "draws"),
           ("pixels", "heavy-shading", "pixels"))

Variant = tuple[Environment, Sequence[str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--scaling", action="store_true",
        help="instead, measure one thread against more, predict more still, and measure ten times the work")
    add("--cores", action="append", type=positive, metavar="N",
        help="with --scaling: predict for this many cores (default: 16 and 64); may be repeated")
    add("--capture", dest="captures", action="append", default=[], type=Path, metavar="FILE",
        help="with --scaling: predict for this capture in place of the scenes; may be repeated")


def _command(scene: str, seconds: float, words: Sequence[str]) -> list[str]:
    return [str(build.target_file("scenes")), scene, str(seconds), "picture", *words]


def _medians(scene: str, variants: Sequence[Variant], seconds: float, rounds: int, scratch: Path) -> list[Timing]:
    """The variants take turns, so that a busy spell of the machine falls on them alike."""
    runs = [[timing_of(run_scene(_command(scene, seconds, words), env, scratch, seconds)) for env, words in variants]
            for _ in range(rounds)]
    return [Timing("", statistics.median(run.frame_ms for run in each), max(run.peak_mib for run in each))
            for each in zip(*runs)]


def _rehearse(capture: Path, cores: int, env: Environment, scratch: Path) -> task_graph.Part:
    """A typical frame. The first ones compile, and the last may be cut short."""
    trace = scratch / "timeline.json"
    run_scene(["mygpu", "replay", "--rehearse", str(cores), "--timeline", str(trace), str(capture)], env, scratch)
    frames = task_graph.read_frames(json.loads(trace.read_text())["traceEvents"])
    if not frames:
        raise SceneError("the capture has no job")
    later = sorted(frames[len(frames) // 2:-1] or frames[-1:], key=task_graph.Part.work)
    return later[(len(later) - 1) // 2]


@dataclass(frozen=True)
class Prediction:
    """Times are of the device alone, in milliseconds."""
    work_ms: float
    frame_ms: float
    critical_path: simulation.Chain

    @staticmethod
    def of(capture: Path, cores: int, host_ms: float, env: Environment, scratch: Path) -> "Prediction":
        frame = _rehearse(capture, cores, env, scratch)
        time = simulation.predict(frame, cores, idle_for=1000 * host_ms)
        return Prediction(frame.work() / 1000, time / 1000, simulation.critical_path(frame))

    def speed_up(self, host_ms: float = 0) -> float:
        return (host_ms + self.work_ms) / (host_ms + self.frame_ms)

    def describe_path(self) -> str:
        kind = max(self.critical_path, key=lambda each: self.critical_path[each])
        return f"{sum(self.critical_path.values()) / 1000:6.2f} ms, most in {kind:<9}"


def _measured_threads() -> list[int]:
    cpus = min(len(os.sched_getaffinity(0)), MAX_THREADS)
    return sorted({1, 2, cpus, *(count for count in (4, 16, 64) if count < cpus)})


def _scale_scenes(scenes: Sequence[str], cores: Sequence[int], env: Environment, options: argparse.Namespace,
                  scratch: Path) -> None:
    threads = _measured_threads()
    print("At 1920x1080. 'program' is the time outside the device, which the model takes to overlap nothing; a\n"
          "predicted speed-up is given with it, and in brackets for the device alone.\n")
    print(f"{'1 thread ms':>11}", *(f"{f'{count} measured':>12}" for count in threads[1:]), f"{'program ms':>10}",
          f"{'model error':>11}", *(f"{f'{count} predicted':>15}" for count in cores), f" {'critical path':<28} scene")
    speed_ups: list[list[float]] = []
    for scene in scenes:
        variants = [({**env, "MYGPU_THREADS": str(count)}, ["1080p"]) for count in threads]
        variants.append(({**env, "MESA_DEBUG": "norun"}, ["1080p"]))
        *timings, host = (each.frame_ms
                          for each in _medians(scene, variants, options.duration, options.rounds, scratch))
        capture = scratch / "scene.cap"
        run_scene(_command(scene, 0, ["marked"]), {**env, "MYGPU_CAPTURE": str(capture)}, scratch)
        two, *many = (Prediction.of(capture, count, host, env, scratch) for count in (2, *cores))
        capture.unlink()
        speed_ups.append([timings[0] / time for time in timings[1:]])
        print(f"{timings[0]:11.2f}", *(f"{each:11.2f}x" for each in speed_ups[-1]), f"{host:10.2f}",
              f"{(host + two.frame_ms) / timings[1] - 1:+11.0%}",
              *(f"{each.speed_up(host):6.1f}x ({each.speed_up():4.1f}x)" for each in many),
              "", many[-1].describe_path(), scene, flush=True)
    for count, column in zip(threads[1:], zip(*speed_ups)):
        print(f"{count} threads against one, measured: geometric mean {statistics.geometric_mean(column):.2f}x, "
              f"lowest {min(column):.2f}x")


def _scale_captures(captures: Sequence[Path], cores: Sequence[int], env: Environment, scratch: Path) -> None:
    print("For the device alone, in a typical frame.\n")
    print(f"{'1 core ms':>11}", *(f"{f'{count} predicted':>13}" for count in cores), f" {'critical path':<28} capture")
    for capture in captures:
        many = [Prediction.of(capture.resolve(), count, 0, env, scratch) for count in cores]
        print(f"{many[0].work_ms:11.2f}", *(f"{each.speed_up():12.1f}x" for each in many), "",
              many[-1].describe_path(), capture.name, flush=True)


def _scale_work(env: Environment, options: argparse.Namespace, scratch: Path) -> None:
    print(f"\n{'ms':>12} {'tenfold ms':>13} {'cost':>9} {'MiB':>7} {'tenfold MiB':>12}  of")
    for what, scene, word in TENFOLD:
        small, large = _medians(scene, [(env, ()), (env, (word,))], options.duration, options.rounds, scratch)
        print(f"{small.frame_ms:12.2f} {large.frame_ms:13.2f} {large.frame_ms / small.frame_ms:8.2f}x "
              f"{small.peak_mib:7.0f} {large.peak_mib:12.0f}  {what}", flush=True)


def run(env: Environment, options: argparse.Namespace) -> None:
    cores = sorted(set(options.cores or PREDICTED_CORES))
    if cores[-1] > MAX_THREADS:
        raise Failure(f"the device has at most {MAX_THREADS} cores")
    scenes = [scene for name in SETS if name in (options.sets or SETS) for scene in WORKLOADS[name].scenes()
              if selection.select([scene], options.include)]
    if not scenes and not options.captures:
        raise Failure(f"no scene matches; --scaling runs the sets {' and '.join(SETS)}")
    print(f"Predictions come from a simulation, in which {simulation.Costs()}.")
    with tempfile.TemporaryDirectory() as folder:
        try:
            if options.captures:
                return _scale_captures(options.captures, cores, env, Path(folder))
            _scale_scenes(scenes, cores, env, options, Path(folder))
            if not options.include:
                _scale_work(env, options, Path(folder))
        except SceneError as error:
            raise Failure(str(error)) from error
