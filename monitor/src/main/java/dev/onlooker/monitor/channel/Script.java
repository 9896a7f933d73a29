package dev.onlooker.monitor.channel;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.monitor.alert.Channel;
import dev.onlooker.monitor.alert.Notice;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.witness.wire.Text;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/**
 * Runs a program, with no shell. The alert's JSON is on its standard input, and the main fields are
 * in its environment, beside those that Cert Spotter gives its scripts. What it prints is dropped,
 * since it may hold the program's own secrets.
 */
public record Script(List<String> command, Path folder, Duration timeout) implements Channel {
  @Override
  public Future<Integer> send(Notice notice, Outlet outlet) {
    return send(notice, outlet, Path.of(System.getProperty("java.io.tmpdir")));
  }

  Future<Integer> send(Notice notice, Outlet outlet, Path temporary) {
    Vertx vertx = outlet.vertx();
    return vertx
        .executeBlocking(() -> prepare(notice, temporary), false)
        .compose(
            run ->
                run(notice, run, outlet).eventually(() -> vertx.executeBlocking(run::end, false)));
  }

  private record Run(HookEnvironment hook, HookFiles files) {
    boolean end() {
      files.close();
      return true;
    }
  }

  private static Run prepare(Notice notice, Path temporary) {
    var hook = new HookEnvironment(notice);
    try {
      return new Run(hook, HookFiles.write(temporary, hook.files()));
    } catch (IOException e) {
      if (notice.attachment().isPresent()) {
        throw new FetchException(
            "the match's files cannot be written in the temporary folder: " + Fetcher.describe(e));
      }
      // A full disk must not keep an alert from a program that has all of it on standard input.
      return new Run(hook, HookFiles.none());
    }
  }

  private Future<Integer> run(Notice notice, Run run, Outlet outlet) {
    return outlet
        .vertx()
        .executeBlocking(() -> start(notice, run), false)
        .compose(
            process -> {
              // A program that reads nothing must not block us, so this goes on beside the wait.
              outlet.vertx().executeBlocking(() -> feed(process, notice), false);
              return Future.fromCompletionStage(
                      process.onExit(), outlet.vertx().getOrCreateContext())
                  .timeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
                  .recover(
                      late -> {
                        process.descendants().forEach(ProcessHandle::destroyForcibly);
                        process.toHandle().destroyForcibly();
                        throw new FetchException(
                            "the program took longer than "
                                + timeout.toMillis()
                                + " ms, and was ended");
                      });
            })
        .map(
            process -> {
              if (process.exitValue() != 0) {
                throw new FetchException("the program exited with code " + process.exitValue());
              }
              return 0;
            });
  }

  private Process start(Notice notice, Run run) {
    var builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD);
    if (notice.attachment().isPresent()) {
      builder.environment().keySet().removeAll(HookEnvironment.NAMES);
    }
    builder.environment().putAll(run.hook.variables());
    builder.environment().putAll(run.files.variables());
    for (String field : List.of("id", "kind", "severity", "state", "origin", "summary")) {
      builder
          .environment()
          .put(
              "ONLOOKER_ALERT_" + field.toUpperCase(Locale.ROOT),
              Text.printable(notice.json().path(field).asText()));
    }
    builder.environment().put("ONLOOKER_ALERT_WITNESS", Text.printable(notice.witness()));
    builder.environment().put("ONLOOKER_ALERT_DASHBOARD", notice.dashboard().orElse(""));
    builder.environment().put("ONLOOKER_ALERT_EVIDENCE", notice.evidence().orElse(""));
    try {
      return builder.start();
    } catch (IOException e) {
      throw new FetchException("the program does not start: " + Fetcher.describe(e));
    }
  }

  private static boolean feed(Process process, Notice notice) {
    try (OutputStream input = process.getOutputStream()) {
      input.write((notice.json() + "\n").getBytes(UTF_8));
      return true;
    } catch (IOException notReading) {
      return false;
    }
  }
}
