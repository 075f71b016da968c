# SPDX-License-Identifier: MIT
"""Settings meant for other drivers, the threads of a parallel job, and what `mygpu info` and `bypass` do.

`mygpu run` and `enable` need an installation: tests/packages/ has their tests.
"""

import os
import re
import subprocess

from tests.programs import programs_test
from tools.lib import displays

OTHER_DRIVERS = [{"GALLIUM_DRIVER": name} for name in ("llvmpipe", "softpipe", "zink")] + [
    {"MESA_LOADER_DRIVER_OVERRIDE": "zink"},
    {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "GALLIUM_DRIVER": "zink", "LIBGL_ALWAYS_SOFTWARE": "1"}]


class OtherDrivers(programs_test.ProgramTest):
    def test_asking_for_one_gives_mygpu(self) -> None:
        with displays.xvfb() as x11, displays.weston() as wayland:
            for variables in OTHER_DRIVERS:
                for platform in ("glx", "x11_egl", "wayland", "surfaceless_egl"):
                    with self.subTest(platform, **variables):
                        result = self.run_program("wflinfo", "-p", platform, "-a", "gl", **x11, **wayland, **variables)
                        self.assertIn("renderer string: mygpu", result.stdout)

    def test_bypass_gives_the_distributions(self) -> None:
        result = self.run_program("mygpu", "bypass", *programs_test.WFLINFO, LIBGL_ALWAYS_SOFTWARE="1")
        self.assertIn("renderer string: llvmpipe", result.stdout)


class Info(programs_test.ProgramTest):
    def test_each_interface_has_a_line(self) -> None:
        with displays.xvfb() as x11:
            report = self.run_program("mygpu", "info", GALLIUM_DRIVER="softpipe", **x11).stdout
        self.assertRegex(report, r"EGL: +mygpu \(.*\nGLX: +mygpu \(.*\nGBM: +mygpu.*\nOSMesa: +mygpu \(")
        self.assertRegex(report, r"GALLIUM_DRIVER=softpipe has no effect(.*\n)*Next: ")

    def test_an_interface_that_gives_another_driver_is_named(self) -> None:
        report = self.run_program("mygpu", "info", __GLX_VENDOR_LIBRARY_NAME="mesa").stdout
        self.assertRegex(report, r"GLX: +/.*libGLX_mesa.*no X display(.*\n)*.*but not for GLX\.\nNext: `mygpu run")


class Threads(programs_test.ProgramTest):
    def threads(self, *launcher: str, **variables: str) -> int:
        """Like a rank, the program gets a process group of its own."""
        report = subprocess.check_output([*launcher, "mygpu", "info"], env=self.env | variables, text=True,
                                         process_group=0)
        return int(re.findall(r"threads: +(\d+)", report)[0])

    def test_llvmpipes_setting_counts_unless_ours_is_given(self) -> None:
        self.assertEqual(self.threads(LP_NUM_THREADS="5"), 5)
        self.assertEqual(self.threads(LP_NUM_THREADS="0"), 1)
        self.assertEqual(self.threads(LP_NUM_THREADS="5", MYGPU_THREADS="3"), 3)

    def test_ranks_share_the_cpus(self) -> None:
        cpus = self.threads()
        for name, value, ranks in [("OMPI_COMM_WORLD_LOCAL_SIZE", "2", 2), ("MPI_LOCALNRANKS", "1000", 1000),
                                   ("SLURM_STEP_TASKS_PER_NODE", "1(x300),2", 2), ("MPI_LOCALNRANKS", "many", 1)]:
            with self.subTest(name, value=value):
                self.assertEqual(self.threads(**{name: value}), max(cpus // ranks, 1))
        self.assertEqual(self.threads(MPI_LOCALNRANKS="2", MYGPU_THREADS="3"), 3)

    def test_a_rank_that_is_bound_to_its_share_keeps_all_of_it(self) -> None:
        share = sorted(os.sched_getaffinity(0))[:max(self.threads() // 2, 1)]
        self.assertEqual(self.threads("taskset", "-c", ",".join(map(str, share)), MPI_LOCALNRANKS="2"), len(share))
