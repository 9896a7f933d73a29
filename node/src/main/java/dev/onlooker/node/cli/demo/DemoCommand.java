package dev.onlooker.node.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.Signals;
import dev.onlooker.node.demo.Demo;
import dev.onlooker.node.telemetry.Logging;
import java.io.IOException;
import java.util.Scanner;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "demo",
    description =
        "Run four logs and a cluster of three nodes on loopback. Watch two logs fork, and a"
            + " certificate turn up for a watched domain.",
    subcommands = DemoLogCommand.class)
public final class DemoCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(names = "--once", description = "Exit once the evidence has verified.")
  private boolean once;

  @Option(
      names = "--pause",
      description = "Wait for Enter before the forks, so that you can watch them on a dashboard.")
  private boolean pause;

  @Override
  public Integer call() throws IOException {
    Logging.silence();
    CompletableFuture<Void> stop = Signals.stop();
    try (var demo = new Demo(spec.commandLine().getOut(), stop::isDone)) {
      demo.play(() -> pause(stop));
      demo.suggest(System.getProperty("onlooker.command", "onlooker"), !once);
      if (!once) {
        demo.keepGrowing();
        stop.join();
      }
    }
    return ExitCode.OK;
  }

  private void pause(CompletableFuture<Void> stop) {
    if (pause) {
      spec.commandLine()
          .getOut()
          .printf("%nOpen a dashboard, then press Enter to make the logs fork.%n");
      CompletableFuture.anyOf(stop, CompletableFuture.runAsync(DemoCommand::awaitEnter)).join();
    }
  }

  private static void awaitEnter() {
    new Scanner(System.in, UTF_8).hasNextLine();
  }
}
