package dev.onlooker.node.cli;

import dev.onlooker.node.telemetry.Terminal;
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
    if (Terminal.isAttached()) {
      var unused =
          timer.scheduleAtFixedRate(
              () -> show(records.getAsLong()), MILLIS, MILLIS, TimeUnit.MILLISECONDS);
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
