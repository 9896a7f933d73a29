package dev.onlooker.node.gossip;

import dev.onlooker.node.config.Config;
import dev.onlooker.witness.wire.Text;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Who is in the cluster, who was, and when each last spoke. Safe for use by several threads. */
public final class Members {
  private static final int MAX_REMEMBERED = 256;
  private static final int MAX_NAME = 200;

  /** One member. Its name is its own claim, and is not known until it has spoken. */
  public record Status(
      String address,
      Optional<String> name,
      boolean isSelf,
      boolean present,
      Optional<Instant> lastHeard) {}

  private record Word(String name, Instant at) {}

  private final String ownName;
  private final Optional<Config.Cluster> cluster;
  private final Clock clock;
  private final Map<String, Word> lastWords = new LinkedHashMap<>();
  private Set<String> others = Set.of();
  private boolean joined;
  private volatile long expected;

  public Members(String ownName, Optional<Config.Cluster> cluster, Clock clock) {
    this.ownName = ownName;
    this.cluster = cluster;
    this.clock = clock;
    expected =
        cluster.stream()
            .flatMap(ours -> Stream.concat(ours.members().stream(), Stream.of(ours.advertise())))
            .distinct()
            .count();
  }

  /** How many the configuration's names stand for, with this one; 0 without a cluster. */
  public long expected() {
    return expected;
  }

  void lookedUp(MemberNames names) {
    expected = names.count();
  }

  String ownName() {
    return ownName;
  }

  /** This node is in the cluster, with the members at these addresses. */
  synchronized void joinedWith(Set<String> addresses) {
    others = addresses;
    joined = true;
  }

  synchronized void left() {
    others = Set.of();
    joined = false;
  }

  synchronized int present() {
    return joined ? 1 + others.size() : 0;
  }

  synchronized void heard(String address, String name) {
    lastWords.remove(address);
    lastWords.put(
        address,
        new Word(
            Text.printable(Text.clip(name, MAX_NAME)),
            clock.instant().truncatedTo(ChronoUnit.SECONDS)));
    if (lastWords.size() > MAX_REMEMBERED) {
      lastWords.remove(lastWords.keySet().iterator().next());
    }
  }

  public synchronized List<Status> all() {
    var all = new ArrayList<Status>();
    cluster.ifPresent(
        ours ->
            all.add(
                new Status(
                    ours.advertise().toString(),
                    Optional.of(ownName),
                    true,
                    joined,
                    Optional.empty())));
    var addresses = new TreeSet<>(others);
    addresses.addAll(lastWords.keySet());
    for (String address : addresses) {
      Optional<Word> last = Optional.ofNullable(lastWords.get(address));
      all.add(
          new Status(
              address, last.map(Word::name), false, others.contains(address), last.map(Word::at)));
    }
    return all;
  }
}
