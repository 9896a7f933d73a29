package dev.onlooker.node.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** A count of records on standard error, if that is a terminal. */
final class Progress implements AutoCloseable {
  private static final long MILLIS = 250;

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private boolean shown;

  Progress(LongSupplier records) {
    if (isTerminal()) {
      var unused =
          timer.scheduleAtFixedRate(
              () -> show(records.getAsLong()), MILLIS, MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  /** The JDK cannot say this of standard error. Linux can, and elsewhere it is a guess. */
  private static boolean isTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException notLinux) {
      return System.getenv("TERM") != null && System.getenv("CI") == null;
    }
  }

  private synchronized void show(long records) {
    if (!timer.isShutdown()) {
      System.err.printf(Locale.ROOT, "\r%,d records", records);
      shown = true;
    }
  }

  @Override
  public synchronized void close() {
    timer.shutdownNow();
    if (shown) {
      System.err.print("\r\u001b[K");
    }
  }
}
