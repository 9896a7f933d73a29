package dev.onlooker.monitor.entries.source;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Decides which request goes next, within each host's rate, the cap on bandwidth and a budget of
 * memory. The logs take turns. It does no I/O and is told the time, in nanoseconds, so a test can
 * run hours of it. One thread may use it at a time.
 *
 * <p>The cap holds back requests and never an answer that has begun, so it cannot cause a timeout.
 */
final class DownloadQueue {
  /** The most bytes of unfinished answers, beyond the oldest one. */
  static final long MEMORY = 24 << 20;

  /** How long a log may answer nothing but 429 before its requests fail. */
  static final long PATIENCE = TimeUnit.MINUTES.toNanos(3);

  /** The same for 503, which more often means that it is down. */
  static final long PATIENCE_IF_UNAVAILABLE = TimeUnit.MINUTES.toNanos(1);

  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);
  private static final int MAX_IN_FLIGHT = 256;
  private static final int MAX_HOSTS = 4096;

  /**
   * After this many refusals in a row, while its neighbours are served, a log is at fault itself.
   */
  private static final int OWN_FAULT = 3;

  /** A log is not given up on for fewer of its own refusals than this. */
  private static final int HOPELESS = 6;

  private static final long LONGEST_OWN_REST = 16 * SECOND;

  /** A host's refusals are put down to our downloads for this long after the last one. */
  private static final long RECENT = TimeUnit.MINUTES.toNanos(1);

  private static final long FIRST_PAUSE = SECOND / 10;

  /** An unbroken run of answers with status 429 or 503. */
  private static final class Refusals {
    int count;
    long since;
    long last;
    int status;
    long retryAfter;

    void add(int status, long retryAfter, long now) {
      since = count++ == 0 ? now : since;
      last = now;
      this.status = status;
      this.retryAfter = retryAfter;
    }

    long patience() {
      return status == 503 && retryAfter == 0 ? PATIENCE_IF_UNAVAILABLE : PATIENCE;
    }

    boolean lastedTooLong() {
      return last - since >= patience();
    }
  }

  private static final class Host {
    final Refusals refusals = new Refusals();
    final HostRate rate;
    long accepted;
    long lastSent;

    Host(HostRate rate, long now) {
      this.rate = rate;
      this.lastSent = now;
    }
  }

  /** One log's requests, which go in order. */
  static final class Lane {
    private final Deque<Download> waiting = new ArrayDeque<>();
    private int inFlight;

    /** How large its answers are, in bytes. Zero until one has come. */
    private long usualSize;

    private final Refusals refusals = new Refusals();
    private long busySince;
    private long hostAcceptedThen;
    private long restUntil;
  }

  /** One request. */
  abstract static class Download {
    private final Lane lane;
    private final String hostName;
    private int round;
    private int others;
    private long reserved;
    private long received;

    Download(Lane lane, String hostName) {
      this.lane = lane;
      this.hostName = hostName;
    }

    /** It must not call the queue before it returns. */
    abstract void send();

    /** Its log has refused every request for this long. It must not call the queue either. */
    abstract void giveUp(int status, Duration refusedFor, Duration retryAfter);
  }

  private final double ratePerHost;
  private final double nanosPerByte;
  private final Cache<String, Host> hosts =
      Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_HOSTS).build();

  /** The lanes that have requests waiting, with the one that was served last at the end. */
  private final Set<Lane> lanes = new LinkedHashSet<>();

  /** Oldest first. */
  private final Map<Download, Host> inFlight = new LinkedHashMap<>();

  private long memory;

  /** When all that has been fetched or is expected will have been paid for, under the cap. */
  private long paidUntil;

  DownloadQueue(Optional<Integer> ratePerHost, OptionalLong bytesPerSecond, long now) {
    this.ratePerHost = ratePerHost.map(Integer::doubleValue).orElse(Double.POSITIVE_INFINITY);
    this.nanosPerByte = bytesPerSecond.isEmpty() ? 0 : (double) SECOND / bytesPerSecond.getAsLong();
    this.paidUntil = now;
  }

  void add(Download download, long now) {
    if (download.lane.waiting.isEmpty() && download.lane.inFlight == 0) {
      download.lane.busySince = now;
    }
    download.lane.waiting.add(download);
    lanes.add(download.lane);
  }

  /** Removes a lane's waiting requests, and returns them. */
  List<Download> clear(Lane lane) {
    var dropped = new ArrayList<>(lane.waiting);
    lane.waiting.clear();
    lanes.remove(lane);
    return dropped;
  }

  /**
   * Sends what may go now. Call it after anything else.
   *
   * @return in how long to call it again, if nothing else has happened by then
   */
  OptionalLong dispatch(long now) {
    while (true) {
      long soonest = Long.MAX_VALUE;
      Lane next = null;
      for (Lane lane : lanes) {
        long wait = Math.min(waitOf(lane, now), patienceLeft(lane, now));
        if (wait <= 0) {
          next = lane;
          break;
        }
        soonest = Math.min(soonest, wait);
      }
      if (next != null && patienceLeft(next, now) <= 0) {
        giveUp(next, now);
      } else if (next != null && hasRoomFor(next)) {
        send(next, now);
      } else {
        // No other may go first, or small answers would take all the memory that comes free.
        return soonest == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(soonest);
      }
    }
  }

  private boolean hasRoomFor(Lane lane) {
    return inFlight.isEmpty()
        || (inFlight.size() < MAX_IN_FLIGHT && lane.usualSize <= MEMORY - memory);
  }

  /** {@link Long#MAX_VALUE} if it waits for an answer and not for a time. */
  private long waitOf(Lane lane, long now) {
    HostRate rate = hostOf(lane, now).rate;
    // Until a log has answered, nobody can say what a second request would cost.
    if (!rate.hasRoom() || (nanosPerByte > 0 && lane.usualSize == 0 && lane.inFlight > 0)) {
      return Long.MAX_VALUE;
    }
    long ownRest = lane.refusals.count > 0 ? lane.restUntil - now : 0;
    return Math.max(Math.max(rate.nextTurn() - now, paidUntil - now), ownRest);
  }

  /** Only refusals wear it out: a long wait behind other logs, or for the cap, does not. */
  private long patienceLeft(Lane lane, long now) {
    if (lane.refusals.count >= HOPELESS && lane.refusals.lastedTooLong()) {
      return 0;
    }
    Host host = hostOf(lane, now);
    return host.refusals.count > 0 && host.rate.nextTurn() - now > 0
        ? host.refusals.patience() - Math.min(now - host.refusals.since, now - lane.busySince)
        : Long.MAX_VALUE;
  }

  private void giveUp(Lane lane, long now) {
    Refusals cause = lane.refusals.count > 0 ? lane.refusals : hostOf(lane, now).refusals;
    for (Download download : clear(lane)) {
      download.giveUp(
          cause.status, Duration.ofNanos(now - cause.since), Duration.ofNanos(cause.retryAfter));
    }
    lane.refusals.count = 0;
  }

  private Host hostOf(Lane lane, long now) {
    return host(lane.waiting.element().hostName, now);
  }

  private void send(Lane lane, long now) {
    Download download = lane.waiting.remove();
    lanes.remove(lane);
    if (!lane.waiting.isEmpty()) {
      lanes.add(lane);
    }
    Host host = host(download.hostName, now);
    download.others = host.rate.inFlight();
    download.round = host.rate.send(now);
    download.reserved = lane.usualSize;
    download.received = 0;
    host.lastSent = now;
    lane.inFlight++;
    inFlight.put(download, host);
    charge(download.reserved, now);
    download.send();
  }

  /** Returns false if the answer must be dropped to save memory. Then call {@link #putOff}. */
  boolean received(Download download, int bytes, long now) {
    download.received += bytes;
    if (download.received <= download.reserved) {
      return true;
    }
    charge(download.received - download.reserved, now);
    download.reserved = download.received;
    return memory <= MEMORY || inFlight.keySet().iterator().next().equals(download);
  }

  private void charge(long bytes, long now) {
    memory += bytes;
    // A timer's lateness is made up for, but an idle time earns nothing.
    paidUntil = now - Math.min(now - paidUntil, SECOND / 100) + (long) (bytes * nanosPerByte);
  }

  /** The host gave an answer that is not a request to slow down. */
  void answered(Download download, long now) {
    Host host = land(download);
    host.accepted++;
    host.rate.accepted(download.round, now);
    Lane lane = download.lane;
    lane.refusals.count = 0;
    host.refusals.count = 0;
    lane.usualSize = Math.max(download.received, (3 * lane.usualSize + download.received) / 4);
  }

  /** No whole answer came. */
  void lost(Download download, long now) {
    land(download).rate.lost(now);
  }

  /** It goes again once there is memory for an answer larger than the part that came. */
  void putOff(Download download, long now) {
    land(download).rate.ended(now);
    download.lane.usualSize = Math.max(download.lane.usualSize, 2 * download.received);
    again(download);
  }

  /**
   * The host answered 429 or 503. The request goes again.
   *
   * @param retryAfter how long it asks us to stay away, or zero
   */
  void refused(Download download, int status, long retryAfter, long now) {
    Host host = land(download);
    Lane lane = download.lane;
    if (lane.refusals.count == 0) {
      lane.hostAcceptedThen = host.accepted;
    }
    lane.refusals.add(status, retryAfter, now);
    lane.restUntil = now;
    if (lane.refusals.count > OWN_FAULT
        && host.accepted > lane.hostAcceptedThen
        && retryAfter == 0) {
      host.rate.ended(now);
      lane.restUntil += Math.min(LONGEST_OWN_REST, Math.max(SECOND / 4, now - lane.refusals.since));
    } else {
      host.refusals.add(status, retryAfter, now);
      host.rate.refused(download.round, download.others, retryAfter, now);
    }
    again(download);
    if (lane.refusals.count < OWN_FAULT) {
      // It keeps its turn, or the same log could be the one too many every time.
      var rest = new ArrayList<>(lanes);
      lanes.clear();
      lanes.add(lane);
      lanes.addAll(rest);
    }
  }

  /** Somebody else sends a request to a host. */
  void leaveTurn(String hostName, long now) {
    Host host = hosts.getIfPresent(hostName);
    if (host != null) {
      host.rate.leaveTurn(now);
    }
  }

  /** Keeps off a host that we have been using, and says when it should take another's request. */
  Optional<Duration> makeRoom(String hostName, int retries, long now) {
    Host host = hosts.getIfPresent(hostName);
    if (host == null || now - host.lastSent > RECENT) {
      return Optional.empty();
    }
    // A host that counts in windows may need longer than its rate says.
    long wait = Math.max(FIRST_PAUSE << (2 * retries), host.rate.interval());
    host.rate.restUntil(now + wait + FIRST_PAUSE);
    return Optional.of(Duration.ofNanos(wait));
  }

  private void again(Download download) {
    download.lane.waiting.addFirst(download);
    lanes.add(download.lane);
  }

  private Host land(Download download) {
    Host host = Objects.requireNonNull(inFlight.remove(download));

    download.lane.inFlight--;
    memory -= download.reserved;
    paidUntil -= (long) ((download.reserved - download.received) * nanosPerByte);
    return host;
  }

  private Host host(String name, long now) {
    return hosts.get(name, unused -> new Host(new HostRate(ratePerHost, now), now));
  }
}
