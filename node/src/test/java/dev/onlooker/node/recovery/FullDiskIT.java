package dev.onlooker.node.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.onlooker.node.Api;
import dev.onlooker.node.Processes;
import dev.onlooker.node.interop.Interop;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A real ENOSPC, on a small file system that only the node's own process has mounted. */
class FullDiskIT extends Accidents {
  @AutoClose Processes processes;

  @Test
  void aFullDiskGivesNoCosignatureAndLosesNone() throws Exception {
    Interop.require();
    processes = new Processes(temp);
    Path disk = Files.createDirectory(temp.resolve("disk"));
    List<Object> inItsOwnMounts = List.of(Processes.require("unshare"), "-Urm", "sh", "-ec");
    String mount = "mount -t tmpfs -o size=4m none disk";
    var trial = new ArrayList<>(inItsOwnMounts);
    trial.add(mount);
    assumeTrue(processes.start(Map.of(), trial).exitCode() == 0, "needs leave to mount a tmpfs");
    Files.writeString(
        node.config(), "name: w\nlisten: 127.0.0.1:0\ndata: " + disk + "/data\n" + logs());
    var command = new ArrayList<>(inItsOwnMounts);
    command.addAll(List.of(mount + "; cp -a w/data disk; exec \"$@\"", "sh", Processes.JAVA));
    command.addAll(Processes.QUICK_JVM);
    command.addAll(
        List.of(
            "-Djava.io.tmpdir=" + temp, "-jar", Processes.JAR, "run", "--config", node.config()));
    Processes.Started running = processes.start(Map.of(), command);
    Api api = running.awaitApi();
    assertThat(api.push(log, TRUNK, 0, 4).join().status()).isEqualTo(200);
    Path ballast = Path.of("/proc/" + running.process().pid() + "/root" + disk + "/ballast");

    assertThatThrownBy(
            () -> {
              try (OutputStream out = Files.newOutputStream(ballast)) {
                out.write(new byte[8 << 20]);
              }
            })
        .hasMessageContaining("No space left");
    // The write-ahead log may still have room of its own.
    int size = 4;
    while (api.push(log, TRUNK, size, size + 1).join().status() == 200) {
      size++;
    }

    Api.Answer refused = api.push(log, TRUNK, size, size + 1).join();
    assertThat(refused.status()).isEqualTo(503);
    running.awaitOutput("disk is full");
    Files.delete(ballast);
    int last = size;
    Api.eventually(() -> assertThat(api.log(log.log()).path("size").asInt()).isEqualTo(last));
    Api.eventually(
        () -> assertThat(api.push(log, TRUNK, last, last + 2).join().status()).isEqualTo(200));
    assertThat(api.alerts()).isEmpty();
  }
}
