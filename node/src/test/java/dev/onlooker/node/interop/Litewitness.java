package dev.onlooker.node.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.Ports;
import dev.onlooker.node.Processes;
import dev.onlooker.node.demo.SampleLog;
import dev.onlooker.witness.note.NoteKey;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A real litewitness. */
public record Litewitness(
    Processes.Started process, Api api, NoteKey key, Path database, SshKey ssh) {
  public static Litewitness start(
      Processes processes, Path folder, String name, List<SampleLog> logs) throws Exception {
    Path database = folder.resolve("litewitness.db");
    for (SampleLog log : logs) {
      processes.run(
          GoTools.path("witnessctl"), "add-log", "-db", database, "-origin", log.log().origin());
      processes.run(
          GoTools.path("witnessctl"),
          "add-key",
          "-db",
          database,
          "-origin",
          log.log().origin(),
          "-key",
          log.log().keys().get(0));
    }
    SshKey ssh = SshKey.create(processes, folder, "lite");
    String address = "127.0.0.1:" + Ports.free();
    Processes.Started process =
        processes.start(
            Map.of(),
            List.of(
                GoTools.path("litewitness"),
                "-db",
                database,
                "-name",
                name,
                "-ssh-agent",
                ssh.socket(),
                "-key",
                ssh.fingerprint(),
                "-listen",
                address));
    var api = new Api(URI.create("http://" + address));
    Api.eventually(() -> assertThat(api.get("/").status()).isEqualTo(200));
    return new Litewitness(
        process, api, NoteKey.parse(process.awaitOutput("vkey=\"?([^\\s\"]+)")), database, ssh);
  }
}
