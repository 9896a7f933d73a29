package dev.onlooker.node.cli;

import dev.onlooker.node.Node;
import java.time.Clock;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "run", description = "Run a node until SIGTERM or Ctrl-C.")
final class RunCommand implements Callable<Integer> {
  @Mixin private ConfigOption config;

  @Override
  public Integer call() {
    CompletableFuture<Void> stop = Signals.stop();
    try (Node node = Node.start(config.read(), Clock.systemUTC())) {
      CompletableFuture.anyOf(stop, node.ready()).join();
      stop.join();
    }
    LoggerFactory.getLogger(RunCommand.class).info("stopped");
    return Main.OK;
  }
}
