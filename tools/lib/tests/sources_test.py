# SPDX-License-Identifier: MIT
"""./dev off Debian: sources from upstream, which a server on this machine plays, and Fedora's package names."""

import contextlib
import dataclasses
import functools
import hashlib
import http.server
import io
import os
import shutil
import tarfile
import tempfile
import threading
import unittest
from pathlib import Path
from unittest import mock

from tools.lib import packages, sources, upstream
from tools.lib.process import Failure, output


class Upstream(unittest.TestCase):
    def setUp(self) -> None:
        self.debians_asmjit = sources.archive(sources.ASMJIT)
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.served, self.downloads = self.folder / "served", self.folder / "downloads"
        self.served.mkdir()
        self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=str(self.served))
        server = self.enterContext(http.server.HTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.shutdown)
        self.address = f"http://127.0.0.1:{server.server_port}"
        self.enterContext(mock.patch.dict(os.environ, {upstream.MIRROR_VARIABLE: self.address, "no_proxy": "*"}))
        self.enterContext(mock.patch.multiple(sources, DOWNLOADS=self.downloads, TOOLS=self.folder / "tools"))

    def serve(self, name: str, files: dict[str, str]) -> upstream.Download:
        with tarfile.open(self.served / name, "w:xz") as archive:
            for path, text in files.items():
                member = tarfile.TarInfo(f"top/{path}")
                member.size, member.mode = len(text), 0o755
                archive.addfile(member, io.BytesIO(text.encode()))
        digest = hashlib.sha256((self.served / name).read_bytes()).hexdigest()
        return upstream.Download(f"{self.address}/{name}", digest)

    def small_pin(self) -> sources.Pin:
        download = self.serve("mesa.tar.xz", {"VERSION": "1"})
        return dataclasses.replace(sources.MESA, url=download.url, sha256=download.sha256)

    def test_ubuntu_has_no_debian_mirror_and_goes_upstream(self) -> None:
        del os.environ[upstream.MIRROR_VARIABLE]
        with (mock.patch.object(packages, "is_debian", return_value=True),
              mock.patch.object(sources, "output", return_value=f"noble main {self.address}/ubuntu/\n")):
            path = sources.archive(self.small_pin())
        self.assertEqual(path, self.downloads / sources.MESA.archive)
        self.assertEqual(path.read_bytes(), (self.served / "mesa.tar.xz").read_bytes())

    def test_a_folder_can_stand_for_the_server(self) -> None:
        os.environ[upstream.MIRROR_VARIABLE] = str(self.served)
        self.assertTrue(sources.archive(self.small_pin()).exists())

    def test_a_wrong_archive_is_not_kept(self) -> None:
        self.serve(sources.MESA.download().name, {"VERSION": "1"})
        self.serve(sources.ASMJIT.download().name, {"src/asmjit/core.h": ""})
        for pin in (sources.MESA, sources.ASMJIT):
            with self.assertRaisesRegex(Failure, "pinned checksum"):
                sources.archive(pin)
        self.assertEqual([path.name for path in self.downloads.iterdir()], [".lock"])

    def test_a_failure_gives_the_address_and_the_folder(self) -> None:
        with self.assertRaises(Failure) as caught:
            sources.archive(sources.MESA)
        self.assertIn(f"{sources.MESA.url} and put it in {self.downloads}", str(caught.exception))

    def test_asmjits_commit_is_pinned_to_the_files_that_debian_has(self) -> None:
        shutil.copy(self.debians_asmjit, self.served / sources.ASMJIT.download().name)
        sources.provide(sources.ASMJIT, self.folder, mock.Mock(side_effect=AssertionError))
        for name in ("meson.build", "src/asmjit/core.h"):
            self.assertTrue((self.folder / sources.ASMJIT.directory / name).exists())

    def test_tools_that_are_too_old_are_replaced(self) -> None:
        releases = {"meson": self.serve("meson-9.tar.xz", {"meson.py": "#!/bin/sh\necho 9"}),
                    "wayland-protocols": self.serve("wayland-protocols-8.1.tar.xz", {"stable/a.xml": ""})}
        with (mock.patch.dict(sources.UPSTREAM_TOOLS, releases), mock.patch.object(packages, "require"),
              mock.patch.object(sources, "output", return_value="0.61.2")):
            sources.require_build_tools()
        self.assertEqual(output([self.folder / "tools/usr/bin/meson"]), "9\n")
        query = ["pkg-config", "--variable=pkgdatadir", "wayland-protocols >= 8.1"]
        found = output(query, os.environ | {"PKG_CONFIG_PATH": str(self.folder / "tools/usr/share/pkgconfig")})
        self.assertTrue(Path(found.strip(), "stable/a.xml").exists())


class Fedora(unittest.TestCase):
    def test_what_is_missing_is_one_dnf_command(self) -> None:
        with (mock.patch.multiple(packages, is_debian=lambda: False, _is_present=lambda probe: not probe),
              mock.patch("platform.freedesktop_os_release", return_value={"ID": "rocky", "ID_LIKE": "rhel fedora"}),
              self.assertRaises(Failure) as caught):
            packages.require({**packages.BUILD, "libgtest-dev": "pc:gtest"})
        self.assertRegex(str(caught.exception), r"sudo dnf install gcc-c\+\+ .*libX11-devel.* 'pkgconfig\(gtest\)'")
        self.assertEqual(str(caught.exception).count("libxcb-devel"), 1)
