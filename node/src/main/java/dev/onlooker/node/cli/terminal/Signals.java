package dev.onlooker.node.cli.terminal;

import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * Lets a signal end a command in the ordinary way, with exit code 0, which a shutdown hook cannot.
 * The JDK's API for that is {@code sun.misc.Signal}; naming it draws a warning that cannot be
 * suppressed, hence the reflection.
 */
public final class Signals {
  private static final long GRACE_SECONDS = 3;

  private Signals() {}

  /** Completes on SIGTERM or Ctrl-C. */
  public static CompletableFuture<Void> stop() {
    var stop = new CompletableFuture<Void>();
    on("TERM", () -> stop.complete(null));
    on("INT", () -> stop.complete(null));
    return stop;
  }

  /**
   * The same for a command that may be stuck, as in a write to a pipe that nobody reads. If the
   * process outlives the signal by some seconds, it runs {@code lastWords} and fails.
   */
  public static CompletableFuture<Void> stopOrExit(Runnable lastWords) {
    CompletableFuture<Void> stop = stop();
    var unused =
        stop.thenRunAsync(
            () -> {
              // Standard error may be the same pipe.
              var words = CompletableFuture.runAsync(lastWords, task -> new Thread(task).start());
              words.completeOnTimeout(null, 1, TimeUnit.SECONDS).join();
              Runtime.getRuntime().halt(ExitCode.FAILED);
            },
            CompletableFuture.delayedExecutor(GRACE_SECONDS, TimeUnit.SECONDS));
    return stop;
  }

  public static void on(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      var run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      // The signal then ends the process at once, which loses nothing that was answered for.
      LoggerFactory.getLogger(Signals.class).debug("cannot handle SIG{}", name, e);
    }
  }
}
