package dev.onlooker.node.cli;

import dev.onlooker.node.Node;
import dev.onlooker.node.cli.options.ConfigOption;
import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.Signals;
import dev.onlooker.node.telemetry.Logging;
import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.wire.Failures;
import io.vertx.core.Future;
import java.time.Clock;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Run a node until SIGTERM or Ctrl-C. SIGHUP reloads its logs.")
final class RunCommand implements Callable<Integer> {
  private static final long SMALL_HEAP = 64 << 20;

  @Mixin private ConfigOption config;

  @Option(
      names = "--log-format",
      paramLabel = "FORMAT",
      defaultValue = "${env:ONLOOKER_LOG_FORMAT:-text}",
      description = "text or json. The default is ONLOOKER_LOG_FORMAT, or text.")
  private String logFormat;

  @Override
  public Integer call() {
    // The signing library takes a while to load, and another core can do that meanwhile.
    new Thread(PublicKey::engineName, "onlooker-preload").start();
    Logging.setFormat(logFormat);
    Logger log = LoggerFactory.getLogger(RunCommand.class);
    CompletableFuture<Void> stop = Signals.stop();
    var started = new CompletableFuture<Node>();
    Signals.on(
        "HUP",
        () ->
            Future.fromCompletionStage(started.thenCompose(Node::reload))
                .onFailure(e -> log.error("not reloaded: {}", Failures.unwrap(e).getMessage())));
    try (Node node = Node.start(config::read, Clock.systemUTC())) {
      started.complete(node);
      giveMemoryBack();
      // A database that was down at the start may turn out not to be usable.
      CompletableFuture.anyOf(stop, node.ready().thenCompose(ready -> stop)).join();
    }
    log.info("stopped");
    return ExitCode.OK;
  }

  /** Most of a small node's heap is what starting left behind. A large one is spared the pause. */
  private static void giveMemoryBack() {
    if (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory() < SMALL_HEAP) {
      System.gc();
    }
  }
}
