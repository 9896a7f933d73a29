package dev.onlooker.node.cli.entries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.onlooker.node.Api;
import dev.onlooker.node.LogServer;
import dev.onlooker.node.Processes;
import dev.onlooker.node.ServedCtLog;
import dev.onlooker.node.interop.Interop;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a scan does with signals, pipes and a terminal, which only a process of its own has. */
class ScanProcessIT {
  @TempDir Path temp;
  @AutoClose final ServedCtLog ct = new ServedCtLog();
  @AutoClose Processes processes;
  private String scan;

  @BeforeEach
  void fillTheLog() {
    Interop.requireForSlowTest();
    processes = new Processes(temp);
    ct.pad(5000);
    scan =
        "'%s' %s -jar '%s' scan --origin %s --key '%s' --type static-ct --url %s --domain nobody.example"
            .formatted(
                Processes.JAVA,
                String.join(" ", Processes.QUICK_JVM),
                Processes.JAR,
                ct.log.origin(),
                ct.log.key(),
                ct.server.url());
  }

  private Processes.Started shell(String script) throws Exception {
    return processes.start(Map.of(), List.of(Processes.require("sh"), "-c", script));
  }

  private void neverAnswerFor(String tile) {
    LogServer.Fault files = ct.server.fault;
    ct.server.fault =
        (path, request) -> request.path().endsWith(tile) || files.handle(path, request);
  }

  @Test
  void aSignalSaysWhereToResumeWhichIsAfterTheLastMatchPrinted() throws Exception {
    neverAnswerFor("/data/018");
    Processes.Started run = shell("exec " + scan + " --json");
    run.awaitOutput("(\"index\":255,)");

    run.process().destroy();

    assertThat(run.exitCode()).isEqualTo(1);
    long printed = run.output().lines().filter(line -> line.startsWith("{")).count();
    assertThat(run.output())
        .contains("Interrupted.", "scan again with --from " + printed + "\n")
        .doesNotContain("\r", "\u001b");
  }

  @Test
  void aClosedPipeEndsItQuietlyAndAFullDiskDoesNot() throws Exception {
    Processes.Started piped = shell("{ " + scan + "; echo code $? >&2; } | head -n 1");
    piped.exitCode();
    assertThat(piped.output())
        .isEqualTo("Entry 0: nobody.example matches nobody.example\ncode 1\n");

    Processes.Started full = shell(scan + " > /dev/full");
    assertThat(full.exitCode()).isEqualTo(1);
    assertThat(full.output()).contains("Cannot write to standard output: ", "--from 0");
  }

  @Test
  void aTerminalGetsAProgressBarAndCtrlCTakesItAway() throws Exception {
    neverAnswerFor("/data/018");
    Processes.Started run =
        processes.start(
            Map.of("SHELL", Processes.require("sh")),
            List.of(
                Processes.require("script"),
                "-qfec",
                "exec " + scan + " > /dev/null",
                "/dev/null"));
    Api.eventually(
        () ->
            assertThat(run.output())
                .containsPattern("\\[#+\\.+] \\d+%  \\d+ of 5000  \\d+/s  .* left"));

    run.process().outputWriter().append('\u0003').flush();

    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.output()).contains("\r\u001b[KRead entries 0 to ", "scan again with --from ");
  }
}
