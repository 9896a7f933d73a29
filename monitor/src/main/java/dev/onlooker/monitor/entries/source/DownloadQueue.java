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

  private static final long LONGEST_OWN_REST = 16 * SECOND;

  /** A host's refusals are put down to our downloads for this long after the last one. */
  private static final long RECENT = TimeUnit.MINUTES.toNanos(1);

  private static final class Host {
    final HostRate rate;
    int inFlight;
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

    private int refusals;
    private long refusedSince;
    private long patience;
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
    abstract void giveUp(Duration refusedFor);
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

  void add(Download download) {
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
        if (lane.usualSize > MEMORY - memory && !inFlight.isEmpty()) {
          // Small answers would take the memory as it came free, and this log would never go.
          break;
        }
      }
      if (next == null) {
        return soonest == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(soonest);
      }
      if (patienceLeft(next, now) <= 0) {
        giveUp(next, now);
      } else {
        send(next, now);
      }
    }
  }

  /** {@link Long#MAX_VALUE} if it waits for an answer and not for a time. */
  private long waitOf(Lane lane, long now) {
    HostRate rate = host(lane.waiting.element().hostName, now).rate;
    boolean full = inFlight.size() >= MAX_IN_FLIGHT || lane.usualSize > MEMORY - memory;
    // Until a log has answered, nobody can say what a second request would cost.
    boolean unknown = lane.usualSize == 0 && lane.inFlight > 0;
    if (!rate.hasRoom() || (full && !inFlight.isEmpty()) || (unknown && nanosPerByte > 0)) {
      return Long.MAX_VALUE;
    }
    long ownRest = lane.refusals > 0 ? lane.restUntil - now : 0;
    return Math.max(Math.max(rate.nextTurn() - now, paidUntil - now), ownRest);
  }

  private static long patienceLeft(Lane lane, long now) {
    return lane.refusals == 0 || lane.inFlight > 0
        ? Long.MAX_VALUE
        : lane.refusedSince + lane.patience - now;
  }

  private void giveUp(Lane lane, long now) {
    lane.refusals = 0;
    clear(lane).forEach(download -> download.giveUp(Duration.ofNanos(now - lane.refusedSince)));
  }

  private void send(Lane lane, long now) {
    Download download = lane.waiting.remove();
    lanes.remove(lane);
    if (!lane.waiting.isEmpty()) {
      lanes.add(lane);
    }
    Host host = host(download.hostName, now);
    download.others = host.inFlight++;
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
  void answered(Download download) {
    Host host = land(download);
    host.accepted++;
    host.rate.accepted(download.round);
    Lane lane = download.lane;
    lane.refusals = 0;
    lane.usualSize = Math.max(download.received, (3 * lane.usualSize + download.received) / 4);
  }

  /** No whole answer came. */
  void lost(Download download) {
    land(download).rate.lost();
  }

  /** It goes again once there is memory for an answer larger than the part that came. */
  void putOff(Download download) {
    land(download).rate.ended();
    download.lane.usualSize = Math.max(download.lane.usualSize, 2 * download.received);
    again(download);
  }

  /**
   * The host answered 429 or 503. The request goes again.
   *
   * @param retryAfter how long it asks us to stay away, or zero
   */
  void refused(Download download, boolean unavailable, long retryAfter, long now) {
    Host host = land(download);
    Lane lane = download.lane;
    if (lane.refusals == 0) {
      lane.refusedSince = now;
      lane.hostAcceptedThen = host.accepted;
    }
    lane.refusals++;
    lane.patience = unavailable && retryAfter == 0 ? PATIENCE_IF_UNAVAILABLE : PATIENCE;
    lane.restUntil = now;
    if (lane.refusals > OWN_FAULT && host.accepted > lane.hostAcceptedThen && retryAfter == 0) {
      host.rate.ended();
      lane.restUntil += Math.min(LONGEST_OWN_REST, Math.max(SECOND / 4, now - lane.refusedSince));
    } else {
      host.rate.refused(download.round, download.others, retryAfter, now);
    }
    again(download);
    if (lane.refusals < OWN_FAULT) {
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
  Optional<Duration> makeRoom(String hostName, long now) {
    Host host = hosts.getIfPresent(hostName);
    if (host == null || now - host.lastSent > RECENT) {
      return Optional.empty();
    }
    long wait = Math.max(SECOND, host.rate.interval());
    host.rate.restUntil(now + wait + SECOND / 4);
    return Optional.of(Duration.ofNanos(wait));
  }

  private void again(Download download) {
    download.lane.waiting.addFirst(download);
    lanes.add(download.lane);
  }

  private Host land(Download download) {
    Host host = Objects.requireNonNull(inFlight.remove(download));
    host.inFlight--;
    download.lane.inFlight--;
    memory -= download.reserved;
    paidUntil -= (long) ((download.reserved - download.received) * nanosPerByte);
    return host;
  }

  private Host host(String name, long now) {
    return hosts.get(name, unused -> new Host(new HostRate(ratePerHost, now), now));
  }
}
