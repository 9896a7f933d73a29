package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.node.Api;
import dev.onlooker.node.Processes;
import dev.onlooker.node.interop.Interop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real read-only and noexec mounts, which only the command's own process sees. */
class TemporaryFolderIT extends Accidents {
  /** As in a container with a read-only root. SQLite looks in these for its own scratch files. */
  private static final String NO_OTHER_FOLDER =
      "mount -t tmpfs -o ro none /var/tmp; mount -t tmpfs -o noexec none /dev/shm;"
          + " unset TMPDIR XDG_RUNTIME_DIR; ";

  @AutoClose Processes processes;
  private Path scratch;
  private Path home;

  @BeforeEach
  void makeTheFolders() throws Exception {
    Interop.require();
    processes = new Processes(temp);
    scratch = Files.createDirectory(temp.resolve("scratch"));
    home = temp.resolve("home");
    Files.writeString(node.config(), "name: w\nlisten: 127.0.0.1:0\ndata: data\n" + logs());
    assumeTrue(start(scratchIs("ro"), "--version").exitCode() == 0, "needs leave to mount a tmpfs");
  }

  private static String scratchIs(String options) {
    return NO_OTHER_FOLDER + "mount -t tmpfs -o " + options + " none scratch; ";
  }

  private Processes.Started start(String mounts, Object... arguments) throws IOException {
    var command =
        new ArrayList<Object>(
            List.of(Processes.require("unshare"), "-Urm", "sh", "-ec", mounts + "exec \"$@\""));
    command.addAll(List.of("sh", Processes.JAVA));
    command.addAll(Processes.QUICK_JVM);
    command.addAll(
        List.of("-Djava.io.tmpdir=" + scratch, "-Duser.home=" + home, "-jar", Processes.JAR));
    command.addAll(List.of(arguments));
    return processes.start(Map.of(), command);
  }

  @ParameterizedTest
  @CsvSource({"ro, Read-only file system", "noexec, mounted noexec", "size=64k, 16 MiB free"})
  void aNodeCosignsWithNoFolderButItsData(String options, String cause) throws Exception {
    Processes.Started running = start(scratchIs(options), "run", "--config", node.config());

    Api api = running.awaitApi();

    assertThat(api.push(log, TRUNK, 0, 4).join().status()).isEqualTo(200);
    assertThat(running.output()).contains(scratch.toString(), cause).doesNotContain("ERROR");
    try (Stream<Path> files = Files.list(node.folder.resolve("data"))) {
      assertThat(files).noneMatch(file -> file.getFileName().toString().startsWith("."));
    }
  }

  @Test
  void correttoAndJnaUnpackInTheHomeFolderAndLeaveNothing() throws Exception {
    assumeTrue(System.getProperty("os.arch").equals("amd64"), "Corretto is packed for x86-64");
    Files.createDirectory(home);

    Processes.Started running = start(scratchIs("noexec"), "run", "--config", node.config());
    running.awaitApi();

    assertThat(running.output()).contains("Corretto");
    assertThat(withAMissingModule().output()).contains("missing.so", "no such file");
    assertThat(home).isEmptyDirectory();
  }

  private Processes.Started withAMissingModule() throws Exception {
    processes.environment.put("ONLOOKER_PKCS11_PIN", "1234");
    Processes.Started init =
        start(
            scratchIs("noexec"),
            "init",
            "other",
            "--name",
            "other",
            "--pkcs11-module",
            temp.resolve("missing.so"),
            "--pkcs11-token",
            "witness");
    assertThat(init.exitCode()).isOne();
    return init;
  }

  @Test
  void withNowhereToUnpackTheMessageNamesTheFolderAndNotTheStore() throws Exception {
    String dataToo =
        "cp -a w/data kept; mount -t tmpfs -o noexec none w/data; cp -a kept/. w/data; ";

    Processes.Started refused =
        start(scratchIs("noexec") + dataToo, "run", "--config", node.config());

    assertThat(refused.exitCode()).isOne();
    assertThat(refused.output())
        .hasLineCount(1)
        .contains(scratch + " is mounted noexec", "TMPDIR")
        .doesNotContain("store.db", "backup");
    assertThat(withAMissingModule().output()).contains(scratch + " is mounted noexec");
  }
}
