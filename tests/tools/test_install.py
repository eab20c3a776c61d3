import json
import shutil

from case import Case
from harness import PIDMC, ROOT, run


class Install(Case):
    def succeed(self, *command):
        done = run(command, cwd=self.folder)
        self.assertEqual(done.code, 0, done.out + done.err)
        return done.out

    def test_an_outside_project_builds_against_the_installed_library(self):
        self.succeed("cmake", "--install", PIDMC.parent, "--prefix", self.folder / "prefix")
        self.succeed("cmake", "-S", ROOT / "tests/api/consumer", "-B", "consumer",
                     f"-DCMAKE_PREFIX_PATH={self.folder}/prefix", "-G", "Ninja")
        self.succeed("cmake", "--build", "consumer")
        self.succeed("consumer/consumer", "prefix/share/pidmc/examples", ".")

    def test_the_debian_package_runs_the_main_job_and_has_its_manual_and_completion(self):
        self.succeed("cpack", "-G", "DEB", "--config", PIDMC.parent / "CPackConfig.cmake", "-B", ".")
        package = next(self.folder.glob("*.deb"))
        self.assertIn("librocksdb", self.succeed("dpkg-deb", "--field", package, "Depends"))
        self.succeed("dpkg-deb", "--extract", package, ".")
        out = self.succeed("usr/bin/pidmc", "explore", "usr/share/pidmc/examples/server.tnet", "--json")
        self.assertEqual(json.loads(out)["states"], 655)
        self.assertIn(".SS resume", (self.folder / "usr/share/man/man1/pidmc.1").read_text())
        script = ('. usr/share/bash-completion/completions/pidmc; COMP_WORDS=(pidmc "$@"); COMP_CWORD=$#; '
                  '_pidmc usr/bin/pidmc "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
        for words, expected in [(["ex"], "explore"), (["check", "--mem"], "--memory"),
                                (["check", "--reduction", "st"], "stripped"), (["--v"], "--version"),
                                (["decide", "--methods", "walk,tr"], "walk,traps")]:
            self.assertEqual(self.succeed("bash", "-c", script, "bash", *words).strip(), expected)

    def test_set_up_without_apt_says_what_is_needed(self):
        done = run(["env", f"PATH={self.folder}", shutil.which("bash"), ROOT / "tools/packages.sh", "build"])
        self.assertEqual(done.code, 0)
        self.assertRegex(done.err, r"RocksDB 7.8 to 11.*\(Debian: librocksdb-dev\)")
