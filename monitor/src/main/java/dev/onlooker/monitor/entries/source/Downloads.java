package dev.onlooker.monitor.entries.source;

import dev.onlooker.monitor.fetch.BulkTraffic;
import dev.onlooker.monitor.fetch.FetchException;
import dev.onlooker.monitor.fetch.Fetcher;
import dev.onlooker.monitor.fetch.RequestScheduler;
import io.vertx.core.AsyncResult;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.ext.web.client.HttpResponse;
import java.net.URI;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * Runs a {@link DownloadQueue} on an event loop, with real requests and timers. Its lock guards the
 * queue, and no request is sent or completed while that is held.
 */
final class Downloads implements BulkTraffic {
  private static final int MAX_UNFINISHED = 65_536;

  private final Context loop;
  private final DownloadQueue queue;
  private final Set<Request> unfinished = new HashSet<>();
  private boolean closed;
  private boolean timerSet;
  private long timerDue;

  Downloads(Context loop, DownloadQueue queue) {
    this.loop = loop;
    this.queue = queue;
  }

  /** One log's requests. */
  final class Lane implements RequestScheduler {
    private final DownloadQueue.Lane place = new DownloadQueue.Lane();
    private boolean laneClosed;

    @Override
    public Future<HttpResponse<byte[]>> schedule(
        String what, URI url, Function<Meter, Future<HttpResponse<byte[]>>> send) {
      var request = new Request(this, what, url, send);
      synchronized (Downloads.this) {
        if (closed || laneClosed) {
          return Future.failedFuture(request.stopped());
        }
        if (unfinished.size() == MAX_UNFINISHED) {
          return Future.failedFuture(
              new FetchException(what + " was not sent: too many requests are waiting"));
        }
        unfinished.add(request);
        queue.add(request, System.nanoTime());
        dispatch();
      }
      return request.answer.future();
    }

    void close() {
      synchronized (Downloads.this) {
        laneClosed = true;
        if (!closed) {
          queue.clear(place).forEach(download -> ((Request) download).stop());
          dispatch();
        }
      }
    }
  }

  private final class Request extends DownloadQueue.Download {
    private final Lane lane;
    private final String what;
    private final Function<RequestScheduler.Meter, Future<HttpResponse<byte[]>>> send;
    private final Promise<HttpResponse<byte[]>> answer = Promise.promise();
    private boolean dropped;

    Request(
        Lane lane,
        String what,
        URI url,
        Function<RequestScheduler.Meter, Future<HttpResponse<byte[]>>> send) {
      super(lane.place, Fetcher.hostOf(url));
      this.lane = lane;
      this.what = what;
      this.send = send;
    }

    @Override
    void send() {
      dropped = false;
      loop.runOnContext(none -> send.apply(this::received).onComplete(this::ended));
    }

    @Override
    void giveUp(int status, Duration refusedFor, Duration retryAfter) {
      fail(
          new FetchException(
              what
                  + " failed: the log has answered only with status "
                  + status
                  + " for "
                  + refusedFor.toSeconds()
                  + " s"
                  + (retryAfter.isZero()
                      ? ""
                      : ", and asked us to stay away for " + retryAfter.toSeconds() + " s"),
              status,
              retryAfter));
    }

    private boolean received(int bytes) {
      synchronized (Downloads.this) {
        dropped = !queue.received(this, bytes, System.nanoTime());
        return !dropped;
      }
    }

    private void ended(AsyncResult<HttpResponse<byte[]>> result) {
      boolean over;
      synchronized (Downloads.this) {
        if (closed) {
          return;
        }
        over = report(result);
        if (over) {
          unfinished.remove(this);
        } else if (lane.laneClosed) {
          lane.close();
        }
        dispatch();
      }
      if (over && result.succeeded()) {
        answer.tryComplete(result.result());
      } else if (over) {
        answer.tryFail(result.cause());
      }
    }

    /** Returns false if the request is to go again. */
    private boolean report(AsyncResult<HttpResponse<byte[]>> result) {
      int status = result.succeeded() ? result.result().statusCode() : 0;
      long now = System.nanoTime();
      if (dropped) {
        queue.putOff(this, now);
        return false;
      }
      if (status == 429 || status == 503) {
        queue.refused(this, status, Fetcher.retryAfter(result.result()).toNanos(), now);
        return false;
      }
      if (status > 0 || (result.cause() instanceof FetchException known && known.isTooLarge())) {
        queue.answered(this, now);
      } else {
        queue.lost(this, now);
      }
      return true;
    }

    private void stop() {
      fail(stopped());
    }

    private FetchException stopped() {
      return new FetchException(what + " was given up, since the reading has stopped");
    }

    private void fail(FetchException failure) {
      loop.runOnContext(
          none -> {
            synchronized (Downloads.this) {
              unfinished.remove(this);
            }
            answer.tryFail(failure);
          });
    }
  }

  Lane newLane() {
    return new Lane();
  }

  @Override
  public synchronized void leaveTurn(URI url) {
    queue.leaveTurn(Fetcher.hostOf(url), System.nanoTime());
  }

  @Override
  public synchronized Optional<Duration> makeRoom(URI url, int retries) {
    return closed
        ? Optional.empty()
        : queue.makeRoom(Fetcher.hostOf(url), retries, System.nanoTime());
  }

  /** Fails every request that has no answer yet, on the caller's thread. */
  void close() {
    List<Request> left;
    synchronized (this) {
      closed = true;
      left = List.copyOf(unfinished);
      unfinished.clear();
    }
    left.forEach(request -> request.answer.tryFail(request.stopped()));
  }

  private void dispatch() {
    long now = System.nanoTime();
    queue.dispatch(now).ifPresent(wait -> wakeAt(now + wait));
  }

  private void wakeAt(long due) {
    if (timerSet && timerDue - due <= 0) {
      return;
    }
    timerSet = true;
    timerDue = due;
    // A timer runs on the loop that sets it, and the caller's may be the node's.
    loop.runOnContext(none -> setTimer(due));
  }

  private synchronized void setTimer(long due) {
    if (!closed) {
      long millis = TimeUnit.NANOSECONDS.toMillis(due - System.nanoTime()) + 1;
      loop.owner().setTimer(Math.max(1, millis), id -> wake(due));
    }
  }

  private synchronized void wake(long due) {
    if (timerSet && due == timerDue && !closed) {
      timerSet = false;
      dispatch();
    }
  }
}
