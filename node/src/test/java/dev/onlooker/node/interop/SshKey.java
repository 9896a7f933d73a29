package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Processes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A new key from OpenSSH's ssh-keygen, in a file and in an agent of its own. */
public record SshKey(Path file, Path socket, String fingerprint, Processes.Started agent) {
  public static SshKey create(Processes processes, Path folder, String name) throws Exception {
    Path file = folder.resolve(name);
    processes.run(Processes.require("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", file);
    return new SshKey(
            file,
            folder.resolve(name + ".sock"),
            processes.run("ssh-keygen", "-l", "-f", file).split(" ", -1)[1],
            null)
        .startAgent(processes);
  }

  SshKey startAgent(Processes processes) throws Exception {
    Processes.Started started =
        processes.start(Map.of(), List.of(Processes.require("ssh-agent"), "-D", "-a", socket));
    started.awaitOutput("Agent pid");
    assertThat(
            processes
                .start(Map.of("SSH_AUTH_SOCK", socket.toString()), List.of("ssh-add", file))
                .exitCode())
        .isZero();
    return new SshKey(file, socket, fingerprint, started);
  }
}
