# SPDX-License-Identifier: MIT
"""Real programs' captures: they replay bit for bit, and decode to what the program did."""

import json
import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from tests.programs import programs_test
from tools.lib import build, displays
from tools.lib.paths import CHECKOUT

Packet = dict[str, Any]


class CaptureTest(programs_test.ProgramTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        build.build(["capture_scenes"])

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.scenes = str(build.target_file("capture_scenes"))

    def attempt(self, *command: str, **variables: str) -> programs_test.Run:
        """Runs a program that may fail."""
        return subprocess.run(command, env=self.env | variables, capture_output=True, text=True, timeout=600)

    def capture(self, *command: str, **variables: str) -> list[str]:
        """A program leaves a file for each device that it opens."""
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        self.run_program(*command, MYGPU_CAPTURE=str(folder / "capture"), **variables)
        files = sorted(map(str, folder.iterdir()))
        self.assertTrue(files)
        return files

    def capture_scene(self, name: str) -> str:
        return self.capture(self.scenes, name)[0]

    def submissions(self, file: str, *options: str) -> list[dict[str, Any]]:
        lines = self.run_program("mygpu", "decode", "--json", file, *options).stdout.split("\n")
        return [json.loads(line) for line in lines if line]

    def packets(self, file: str, name: str, *options: str) -> list[Packet]:
        return [packet for submission in self.submissions(file, *options)
                for packet in submission["packets"] if packet["packet"] == name]

    def check_replay(self, *files: str, threads: tuple[int, ...] = (1, 2, 3, 7)) -> None:
        for file in files:
            for count in threads:
                result = self.run_program("mygpu", "replay", "--check", file, MYGPU_THREADS=str(count))
                self.assertRegex(result.stdout, r"replayed (\d+) submissions?; \1 checked, and all match")


class Replays(CaptureTest):
    def test_every_glmark2_scene(self) -> None:
        file = str(self.folder / "capture")
        with displays.xvfb() as display:
            report = self.run_program("glmark2", "--reuse-context", "-s", "200x150", "-b", ":nframes=2",
                                      MYGPU_CAPTURE=file, **display).stdout
        self.assertEqual(report.count("FPS:"), 33, report)
        self.check_replay(*map(str, self.folder.iterdir()), threads=(1, 3))

    def test_multisampling(self) -> None:
        build.build(["render_test"])
        self.check_replay(*self.capture(str(build.target_file("render_test")), "--gtest_filter=*Multisample.*"),
                          threads=(1, 3))

    def test_sparse_buffers(self) -> None:
        build.build(["render_test"])
        [file] = self.capture(str(build.target_file("render_test")), "--gtest_filter=SparseBuffer.CommitsAreOrdered*")
        self.check_replay(file, threads=(2,))
        commits = [(packet["offset_B"] >> 16, packet["size_B"] >> 16) for packet in self.packets(file, "CommitPages")]
        self.assertEqual(commits, [(1, 1), (3, 1), (0, 1), (2, 1)])
        report = self.folder / "report.html"
        self.run_program("mygpu", "report", file, "--output", str(report))
        self.assertIn("CommitPages", report.read_text())

    def test_pinned_memory_that_is_freed_between_jobs(self) -> None:
        build.build(["render_test"])
        self.check_replay(*self.capture(str(build.target_file("render_test")), "--gtest_filter=PinnedMemory.*"),
                          threads=(2,))

    def test_tessellation_on_any_threads_and_vector_path(self) -> None:
        file = self.capture_scene("tessellation")
        self.assertEqual([draw["topology"] for draw in self.packets(file, "Draw")], ["Patches"])
        self.check_replay(file)
        self.run_program("mygpu", "replay", "--check", file, MYGPU_SIMD="portable")

    def test_compute_on_any_threads_and_vector_path(self) -> None:
        file = self.capture_scene("compute")
        self.assertEqual([dispatch["groups"] for dispatch in self.packets(file, "Dispatch")], [[32, 32, 1]])
        self.check_replay(file)
        self.run_program("mygpu", "replay", "--check", file, MYGPU_SIMD="portable")

    def test_a_persistent_map_that_another_thread_writes_during_jobs(self) -> None:
        self.check_replay(self.capture_scene("persistent-map"))

    def test_a_killed_program_leaves_its_finished_submissions(self) -> None:
        file = str(self.folder / "capture")
        self.assertEqual(self.attempt(self.scenes, "crash", MYGPU_CAPTURE=file).returncode, -signal.SIGKILL)
        self.assertEqual(len(self.packets(file, "Draw")), 1)
        self.check_replay(file, threads=(2,))

    def test_a_fault_is_named_and_its_capture_repeats_it(self) -> None:
        file = str(self.folder / "capture")
        message = r"timeout: a warp overran, EndPass packet at 0x\w+, shader at 0x\w+"
        self.env = self.env | {"MYGPU_TIMEOUT": "1"}
        program = self.attempt(self.scenes, "endless-shader", MYGPU_CAPTURE=file, MYGPU_CAPTURE_FRAMES="Fault")
        self.assertRegex(program.stderr, message)
        replay = self.attempt("mygpu", "replay", file)
        self.assertEqual(replay.returncode, 1)
        self.assertRegex(replay.stderr, message)
        self.run_program("mygpu", "replay", file, "--draw", "0")
        self.assertRegex(self.attempt("mygpu", "replay", file, "--draw", "1").stderr, r"overran, shader at 0x\w+")


class Frames(CaptureTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.env |= cls.enterClassContext(displays.xvfb())

    def frames(self, count: int, **variables: str) -> str:
        return self.capture("glmark2", "--reuse-context", "-s", "64x64", "-b", f"texture:nframes={count}",
                            **variables)[-1]

    def test_a_range_holds_only_its_frames_and_replays(self) -> None:
        file = self.frames(10, MYGPU_CAPTURE_FRAMES=" 4 - 6 ")
        self.assertEqual({submission["frame"] for submission in self.submissions(file)}, {4, 5, 6})
        self.check_replay(file, threads=(2,))

    def test_ten_times_the_frames_need_no_more_memory_to_decode(self) -> None:
        def peak_kib(file: str) -> int:
            # The rusage of a child counts the memory of its parent too, so the child's own figure is read.
            with subprocess.Popen(["mygpu", "decode", file], env=self.env, stdout=subprocess.PIPE) as decode:
                assert decode.stdout
                peaks = []
                while os.read(decode.stdout.fileno(), 1 << 16):
                    peaks += re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{decode.pid}/status").read_text())
                return max(map(int, peaks))

        self.assertLess(peak_kib(self.frames(1000)), peak_kib(self.frames(100)) + 512)


class SeveralProcesses(CaptureTest):
    def captures(self, script: str) -> list[str]:
        """Runs a script that starts the scenes as $0, and checks each capture that the messages name."""
        printed = self.run_program("sh", "-c", f'cd "$1"; {script}', self.scenes, str(self.folder),
                                   MYGPU_CAPTURE="shared.cap").stderr
        files = re.findall(r"capturing to (.*)", printed)
        self.assertEqual(set(files), set(map(str, self.folder.resolve().iterdir())))
        for file in files:
            self.assertIn("all match", self.run_program("mygpu", "replay", "--check", file).stdout)
        return files

    def test_each_of_those_that_run_together_gets_a_file(self) -> None:
        self.assertEqual(len(set(self.captures('for i in 1 2 3; do (sleep 0.1; exec "$0" compute) & done; wait'))), 3)

    def test_a_file_outlasts_its_process_for_those_that_were_running(self) -> None:
        self.assertEqual(len(set(self.captures('sleep 0.1; "$0" compute; exec "$0" labels'))), 2)

    def test_each_of_those_that_a_script_runs_in_turn_gets_a_file(self) -> None:
        self.assertEqual(len(set(self.captures('sleep 0.1; "$0" labels; ("$0" compute; true); true'))), 2)

    def test_a_later_run_replaces_the_file(self) -> None:
        for scene in ("labels", "compute"):
            self.assertEqual(self.captures(f'"$0" {scene}; true'), [str(self.folder.resolve() / "shared.cap")])


class Labels(CaptureTest):
    def objects(self, file: str, draw: int) -> dict[str, str]:
        return {entry["object"]: entry["label"] for packet in self.packets(file, "SetObjectLabels", f"--draw={draw}")
                for entry in packet["table"] or []}

    def test_each_draw_names_its_own_objects(self) -> None:
        file = self.capture_scene("labels")
        draws = [draw["draw"] for draw in self.packets(file, "Draw")][-3:]
        target = {"framebuffer": "main </script><b>", "color attachment 0": "canvas"}
        self.assertEqual(self.objects(file, draws[0]), target | {
            "vertex program": "ground", "fragment program": "ground", "buffer of attribute 0": "corners",
            "fragment texture 0": '<img src=x onerror="document.title=1"> é\ufffd',
            "fragment uniform buffer 0": "tint=white"})
        self.assertEqual(self.objects(file, draws[1])["fragment program"], "renamed")
        self.assertEqual(self.objects(file, draws[2]), target)

    def test_a_dispatch_names_its_objects(self) -> None:
        self.assertEqual(self.objects(self.capture_scene("compute"), 0),
                         {"compute image 0": "pattern", "compute storage buffer 0": "sums"})

    def test_groups_and_markers_need_no_draw(self) -> None:
        labels = [(label["kind"], label["text"]) for label in self.packets(self.capture_scene("labels"), "Label")]
        self.assertEqual(labels, [("Push", "only a clear"), ("Pop", None), ("Push", "</script><b>"), ("Pop", None),
                                  ("Marker", "the end")])

    def test_mesa_debug_prints_them_whatever_its_case_and_spaces(self) -> None:
        printed = self.run_program(self.scenes, "labels", MESA_DEBUG=" Sync , CS ").stderr
        self.assertIn('object: "fragment program", label: "ground"', printed)

    def test_two_runs_decode_the_same(self) -> None:
        self.assertEqual(self.submissions(self.capture_scene("labels")),
                         self.submissions(self.capture_scene("labels")))


class Switches(CaptureTest):
    def picture(self, file: str, flags: str) -> bytes:
        self.run_program("mygpu", "replay", file, "--check", "-o", str(self.folder / "last"), MESA_DEBUG=flags)
        return (self.folder / "last-color0.png").read_bytes()

    def test_none_changes_the_picture(self) -> None:
        for scene in ("labels", "tessellation"):
            expected = self.picture(self.capture_scene(scene), "")
            for flag in ("linear", "nocompress", "noopt", "nocache", "noreorder", "nofold", "nohide", "validate"):
                with self.subTest(scene=scene, flag=flag):
                    file = self.capture(self.scenes, scene, MESA_DEBUG=flag)[0]
                    self.assertTrue(self.picture(file, flag) == expected)

    def test_shaderdb_prints_a_line_for_each_stage(self) -> None:
        printed = self.run_program(self.scenes, "compute", MESA_DEBUG="shaderdb").stderr
        for stage in ("VS", "FS", "CS"):
            self.assertRegex(printed, rf"{stage} shader: [1-9]\d* inst, .* \d+ loops, \d+:\d+ spills:fills\n")

    def test_nofold_resolves_in_a_pass_of_its_own(self) -> None:
        passes = [len(self.packets(self.capture(self.scenes, "tessellation", MESA_DEBUG=flag)[0], "BeginPass"))
                  for flag in ("", "nofold")]
        self.assertEqual(passes[1], passes[0] + 1)


class Tool(CaptureTest):
    def test_a_capture_can_come_through_a_pipe(self) -> None:
        piped = self.run_program("sh", "-c", 'cat "$0" | mygpu replay --check -', self.capture_scene("compute"))
        self.assertIn("all match", piped.stdout)

    def test_info_describes_the_device(self) -> None:
        self.assertRegex(self.run_program("mygpu", "info", MYGPU_THREADS="3", MYGPU_SIMD="portable").stdout,
                         r"(?s)transport: +embedded.*path: +portable.*threads: +3\n.*core: +4\.6.*ES 3\.2")

    def test_info_says_why_mygpu_would_not_be_used(self) -> None:
        result = self.attempt("mygpu", "info", __EGL_VENDOR_LIBRARY_FILENAMES="/absent.json")
        self.assertEqual(result.returncode, 1)
        self.assertIn("would not use mygpu: __EGL_VENDOR_LIBRARY_FILENAMES=/absent.json", result.stdout)

    def test_every_file_gives_the_same_version(self) -> None:
        version = self.run_program("mygpu", "--version").stdout.split()[1]
        for name, text in [("meson.build", f"version : '{version}'"), ("debian/changelog", f"mygpu ({version}"),
                           ("kernel/dkms.conf", f'PACKAGE_VERSION="{version}"')]:
            self.assertIn(text, (CHECKOUT / name).read_text())

    def test_the_manual_page_has_every_command_and_option(self) -> None:
        page = (CHECKOUT / "src/mygpu/tools/mygpu.1").read_text().replace("\\-", "-")
        sections = {section.split()[0]: section for section in page.split("\n.SS ")[1:]}
        commands = re.findall(r"^  (\w+) ", self.run_program("mygpu", "--help").stdout, re.MULTILINE)
        self.assertEqual(sorted(commands), sorted(sections))
        for command in commands:
            for option in re.findall(r"^  (-[-\w]+)", self.run_program("mygpu", command, "--help").stdout, re.M):
                self.assertIn(option, sections[command])
