package dev.onlooker.monitor.fetch;

import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.net.InetAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Tries the addresses of one name until one answers, much as RFC 8305 has it: the next begins when
 * one fails or is slow, and the first to succeed wins. All of it runs on one context.
 */
final class AddressRace<T> {
  private static final long HEAD_START_MILLIS = 250;
  private static final int MAX_ATTEMPTS = 32;

  /** How an address last served. */
  enum Past {
    WORKED,
    UNKNOWN,
    FAILED
  }

  /** What to do at an address. */
  interface Attempt<T> {
    Future<T> by(TcpRoute route);

    /** Whether two may be under way at once. If so, {@link #discard} gets the later results. */
    default boolean mayOverlap() {
      return false;
    }

    default void discard(T result) {}

    /** Whether another address is worth trying after this failure. */
    boolean isFaultOfAddress(Throwable failure);
  }

  private final Context context;
  private final Attempt<T> attempt;
  private final Deque<NameLookup.Source> sources;
  private final Function<InetAddress, TcpRoute> route;
  private final Function<InetAddress, Past> past;
  private final Deque<InetAddress> untried = new ArrayDeque<>();
  private final Deque<InetAddress> doubtful = new ArrayDeque<>();
  private final Promise<T> result = Promise.promise();
  private NameLookup.@Nullable Source lastResort;
  private @Nullable Throwable connectFailure;
  private @Nullable Throwable lookupFailure;
  private int attempts;
  private int connecting;
  private int lookingUp;
  private long timer = -1;

  AddressRace(
      Context context,
      Attempt<T> attempt,
      Function<InetAddress, TcpRoute> route,
      List<NameLookup.Source> sources,
      NameLookup.Source lastResort,
      Function<InetAddress, Past> past) {
    this.context = context;
    this.attempt = attempt;
    this.sources = new ArrayDeque<>(sources);
    this.lastResort = lastResort;
    this.route = route;
    this.past = past;
  }

  Future<T> run() {
    context.runOnContext(none -> advance());
    return result.future();
  }

  private void advance() {
    context.owner().cancelTimer(timer);
    if (result.future().isComplete() || (connecting > 0 && !attempt.mayOverlap())) {
      return;
    }
    boolean mayConnect = attempts < MAX_ATTEMPTS;
    if (mayConnect && !untried.isEmpty()) {
      connect(untried.remove());
    } else if (mayConnect && !sources.isEmpty()) {
      lookUp(sources.remove());
    } else if (mayConnect && !doubtful.isEmpty()) {
      connect(doubtful.remove());
    } else if (connecting + lookingUp > 0) {
      return;
    } else if (attempts == 0 && lastResort != null) {
      lookUp(lastResort);
      lastResort = null;
    } else {
      result.fail(connectFailure != null ? connectFailure : lookupFailure);
      return;
    }
    timer = context.owner().setTimer(HEAD_START_MILLIS, id -> advance());
  }

  private void lookUp(NameLookup.Source source) {
    lookingUp++;
    then(
        Future.succeededFuture().compose(none -> source.get()),
        found -> {
          lookingUp--;
          if (found.succeeded()) {
            found.result().forEach(this::enter);
          } else if (lookupFailure == null) {
            lookupFailure = found.cause();
          }
        });
  }

  private void enter(InetAddress address) {
    switch (past.apply(address)) {
      case WORKED -> untried.addFirst(address);
      case UNKNOWN -> untried.add(address);
      case FAILED -> doubtful.add(address);
    }
  }

  private void connect(InetAddress address) {
    attempts++;
    connecting++;
    then(
        Future.succeededFuture().compose(none -> attempt.by(route.apply(address))),
        tried -> {
          connecting--;
          if (tried.succeeded()) {
            if (!result.tryComplete(tried.result())) {
              attempt.discard(tried.result());
            }
          } else if (!attempt.isFaultOfAddress(tried.cause())) {
            result.tryFail(tried.cause());
          } else if (connectFailure == null || tried.cause() instanceof SSLException) {
            // A bad certificate at one address says more than a refusal at another.
            connectFailure = tried.cause();
          }
        });
  }

  private <R> void then(Future<R> step, Consumer<Future<R>> note) {
    step.onComplete(
        done ->
            context.runOnContext(
                none -> {
                  note.accept(step);
                  advance();
                }));
  }
}
