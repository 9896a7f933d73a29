package dev.onlooker.node.cli.terminal;

import dev.onlooker.node.telemetry.Terminal;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Shows a line of progress on standard error, if that is a terminal. */
public final class ProgressLine implements AutoCloseable {
  private static final long MILLIS = 250;

  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private boolean shown;

  public ProgressLine(Supplier<String> line) {
    if (Terminal.isAttached()) {
      var unused =
          timer.scheduleAtFixedRate(() -> show(line.get()), MILLIS, MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private synchronized void show(String line) {
    if (!timer.isShutdown()) {
      System.err.print("\r" + line + "\u001b[K");
      shown = true;
    }
  }

  /** Takes the line away while {@code printing} runs, so that the two do not share a row. */
  public synchronized void printAbove(Runnable printing) {
    clear();
    printing.run();
  }

  @Override
  public synchronized void close() {
    timer.shutdownNow();
    clear();
  }

  private void clear() {
    if (shown) {
      System.err.print("\r\u001b[K");
      shown = false;
    }
  }
}
