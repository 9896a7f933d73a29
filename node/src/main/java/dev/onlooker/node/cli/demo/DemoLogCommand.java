package dev.onlooker.node.cli.demo;

import dev.onlooker.node.cli.terminal.ExitCode;
import dev.onlooker.node.cli.terminal.Signals;
import dev.onlooker.node.config.Address;
import dev.onlooker.node.config.ConfigException;
import dev.onlooker.node.demo.StandingLog;
import dev.onlooker.witness.store.DurableFiles;
import dev.onlooker.witness.wire.MalformedException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "log",
    description = "Serve a sample tiled log that grows by itself, for nodes that you start.")
final class DemoLogCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Option(
      names = "--listen",
      paramLabel = "HOST:PORT",
      defaultValue = "127.0.0.1:7390",
      description = "Its address (default: ${DEFAULT-VALUE}).")
  private String listen;

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "DIR",
      description = "Where it keeps its key. The public half is DIR/log.vkey.")
  private Path folder;

  @Override
  public Integer call() {
    CompletableFuture<Void> stop = Signals.stop();
    try (var log = StandingLog.start(folder, Address.parse(listen), Clock.systemUTC())) {
      log.describe(spec.commandLine().getOut());
      stop.join();
    } catch (MalformedException e) {
      throw new ConfigException(String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw new ConfigException("cannot use " + folder + ": " + DurableFiles.reason(e));
    }
    return ExitCode.OK;
  }
}
