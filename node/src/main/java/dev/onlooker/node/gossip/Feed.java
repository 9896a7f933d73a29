package dev.onlooker.node.gossip;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.logs.KnownLog;
import dev.onlooker.node.logs.KnownLogs;
import dev.onlooker.witness.Log;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What peers read at {@code /v1/gossip}. A reader first goes through all the logs, then follows the
 * changes since it began. A log has one place among the changes, however often it has changed.
 *
 * <p>Beside those, it reads each step that the fork detector holds, once.
 *
 * <p>A cursor is {@code RUN-CHANGE}, with {@code -LOG} while it is going through the logs. Then
 * comes {@code ~STEP}, with a dot while more steps are waiting. One from another run of the node
 * starts again, so nothing needs to be stored.
 */
public final class Feed implements AutoCloseable {
  private static final int LOGS_PER_PAGE = 256;
  private static final int MAX_WAITING = 1024;

  private final String run = HexFormat.of().toHexDigits(new SecureRandom().nextLong());
  private final Pattern cursors =
      Pattern.compile(
          run + "-([0-9]{1,18})(?:-(\\p{XDigit}{64}))?(?:~(" + PublicSteps.POSITION + ")\\.?)?");
  private final KnownLogs logs;
  private final PublicSteps steps;
  private final NavigableMap<Long, String> changes = new TreeMap<>();
  private final Map<String, Long> lastChangeOf = new HashMap<>();
  private final Map<Object, CompletableFuture<Boolean>> waiting = new HashMap<>();
  private long latest;

  /** Until it has given out a cursor, nobody can ask for the changes. */
  private boolean read;

  private boolean closed;

  /** A log to speak of, and the cursor that comes after it. */
  private record Turn(String origin, String cursor) {}

  public Feed(KnownLogs logs) {
    this.logs = logs;
    this.steps = new PublicSteps(logs);
  }

  /** A log that is not in this feed's view moves no cursor, and wakes no reader. */
  public void changed(String origin) {
    if (logs.withOrigin(origin).isEmpty() && logs.withId(Log.idOf(origin)).isEmpty()) {
      return;
    }
    List<CompletableFuture<Boolean>> woken;
    synchronized (this) {
      if (!read) {
        return;
      }
      latest++;
      Optional.ofNullable(lastChangeOf.put(origin, latest)).ifPresent(changes::remove);
      changes.put(latest, origin);
      woken = List.copyOf(waiting.values());
    }
    woken.forEach(reader -> reader.complete(true));
  }

  /** Completes when there is something after the cursor, or after {@code patience}. */
  public synchronized CompletableFuture<Boolean> awaitNews(String cursor, Duration patience) {
    if (closed
        || !cursor.replaceFirst("~\\w+$", "").equals(cursorAt(latest))
        || waiting.size() == MAX_WAITING) {
      return completedFuture(true);
    }
    var reader = new CompletableFuture<Boolean>();
    var ticket = new Object();
    waiting.put(ticket, reader);
    return reader
        .completeOnTimeout(false, patience.toMillis(), TimeUnit.MILLISECONDS)
        .whenComplete((news, failure) -> forget(ticket));
  }

  private synchronized void forget(Object ticket) {
    waiting.remove(ticket);
  }

  /** The page after a cursor. Blocks on the store. */
  public ObjectNode page(String cursor, Speaker speaker) {
    Deque<Turn> turns = turnsAfter(cursor);
    boolean full = turns.size() > LOGS_PER_PAGE;
    var page = new GossipMessage(speaker.name(), false, new ArrayList<>(), new ArrayList<>());
    Matcher parts = cursors.matcher(cursor);
    PublicSteps.Page held =
        steps.after(
            parts.matches() && parts.group(3) != null ? parts.group(3) : PublicSteps.START,
            speaker.detector().toRelay());
    page.heads().addAll(held.items());
    String next = cursor.replaceFirst("~.*", "");
    int bytes = Speaker.bytesIn(held.items());
    for (int taken = 0;
        taken < LOGS_PER_PAGE
            && (taken == 0 || bytes <= Speaker.BYTES_PER_MESSAGE)
            && !turns.isEmpty();
        taken++) {
      Turn turn = turns.remove();
      boolean shown = logs.withId(Log.idOf(turn.origin)).isPresent();
      List<GossipMessage.Item> heads = shown ? speaker.headsOf(turn.origin) : List.of();
      List<GossipMessage.Item> evidence = shown ? speaker.evidenceOf(turn.origin) : List.of();
      page.heads().addAll(heads);
      page.evidence().addAll(evidence);
      bytes += Speaker.bytesIn(heads) + Speaker.bytesIn(evidence);
      next = turn.cursor;
    }
    return page.toJson()
        .put("next", next + "~" + held.next() + (held.more() ? "." : ""))
        .put("more", full || !turns.isEmpty() || held.more());
  }

  /** One more than a page, if there are that many. */
  private synchronized Deque<Turn> turnsAfter(String cursor) {
    read = true;
    Matcher parts = cursors.matcher(cursor);
    boolean known = parts.matches() && Long.parseLong(parts.group(1)) <= latest;
    long since = known ? Long.parseLong(parts.group(1)) : latest;
    var turns = new ArrayDeque<Turn>();
    if (known && parts.group(2) == null) {
      Iterator<Map.Entry<Long, String>> rest = changes.tailMap(since, false).entrySet().iterator();
      while (rest.hasNext() && turns.size() <= LOGS_PER_PAGE) {
        Map.Entry<Long, String> change = rest.next();
        turns.add(new Turn(change.getValue(), cursorAt(change.getKey())));
      }
      return turns;
    }
    String after = known ? logs.withId(parts.group(2)).map(KnownLog::origin).orElse("") : "";
    logs.after(after, LOGS_PER_PAGE + 1)
        .forEach(log -> turns.add(new Turn(log.origin(), cursorAt(since) + "-" + log.log().id())));
    if (turns.size() <= LOGS_PER_PAGE) {
      // No log has the empty origin, so this turn only ends the round.
      turns.add(new Turn("", cursorAt(since)));
    }
    return turns;
  }

  private String cursorAt(long change) {
    return run + "-" + change;
  }

  /** Answers the readers that are waiting, so that they do not hold up a shutdown. */
  @Override
  public void close() {
    List<CompletableFuture<Boolean>> readers;
    synchronized (this) {
      closed = true;
      readers = List.copyOf(waiting.values());
    }
    readers.forEach(reader -> reader.complete(false));
  }
}
