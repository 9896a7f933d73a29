package dev.onlooker.node.config;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.monitor.alert.Alert;
import dev.onlooker.witness.merkle.TreeState;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.Text;
import java.net.URI;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What lists say of a log, beyond its keys and its URL.
 *
 * @param endsAt when the last certificate that a CT shard may hold expires
 * @param finalHeads the trees at which lists say that it was frozen
 * @param movedFrom the URL that the list gave before this one
 * @param pushesPerDay its {@code qpd}, where that is enforced; otherwise zero
 * @param listedAs the origin that its list now gives, if its history is under another; never stored
 */
@Internal
public record Listing(
    Life life,
    Optional<Instant> endsAt,
    List<TreeState> finalHeads,
    Optional<URI> movedFrom,
    long pushesPerDay,
    Optional<String> listedAs) {
  public static final Listing NONE =
      new Listing(Life.USABLE, Optional.empty(), List.of(), Optional.empty(), 0);

  Listing(
      Life life,
      Optional<Instant> endsAt,
      List<TreeState> finalHeads,
      Optional<URI> movedFrom,
      long pushesPerDay) {
    this(life, endsAt, finalHeads, movedFrom, pushesPerDay, Optional.empty());
  }

  static Listing limitedTo(long pushesPerDay) {
    return new Listing(Life.USABLE, Optional.empty(), List.of(), Optional.empty(), pushesPerDay);
  }

  /** A shard is finished once its interval has ended, whether or not its list has caught up. */
  public Life lifeAt(Instant now) {
    return life == Life.USABLE && endsAt.filter(now::isAfter).isPresent() ? Life.FINISHED : life;
  }

  public boolean isRetired() {
    return life == Life.RETIRED;
  }

  public Listing retire() {
    return new Listing(Life.RETIRED, endsAt, finalHeads, movedFrom, pushesPerDay);
  }

  /** For a log that its operator wants followed although every list has let it go. */
  public Listing revive() {
    return new Listing(
        finalHeads.isEmpty() ? Life.USABLE : Life.FINISHED,
        endsAt,
        finalHeads,
        movedFrom,
        pushesPerDay);
  }

  public Listing withMovedFrom(Optional<URI> url) {
    return url.equals(movedFrom) ? this : new Listing(life, endsAt, finalHeads, url, pushesPerDay);
  }

  /**
   * What two lists say together. A log is retired only once both have let it go, since either's
   * users may still trust it. That it is frozen is a fact of the log, so one list's word is enough.
   */
  public Listing and(Listing other) {
    if (isRetired() != other.isRetired()) {
      return isRetired() ? other : this;
    }
    return new Listing(
        Collections.max(List.of(life, other.life)),
        Stream.concat(endsAt.stream(), other.endsAt.stream()).max(Comparator.naturalOrder()),
        Stream.concat(finalHeads.stream(), other.finalHeads.stream()).distinct().toList(),
        movedFrom,
        pushesPerDay);
  }

  /** With what only the merging of all lists can tell. */
  public Listing merged(long limit, Optional<String> newOrigin) {
    return new Listing(life, endsAt, finalHeads, movedFrom, limit, newOrigin);
  }

  /** The form in which it is stored, which {@link #read} reads. */
  ObjectNode toJson() {
    ObjectNode json = Json.object().put("life", Alert.nameOf(life)).put("qpd", pushesPerDay);
    endsAt.ifPresent(time -> json.put("endsAt", time.toString()));
    movedFrom.ifPresent(url -> json.put("movedFrom", url.toString()));
    finalHeads.forEach(
        head ->
            json.withArray("finalHeads")
                .addObject()
                .put("tree_size", head.size())
                .put("sha256_root_hash", head.root().base64()));
    return json;
  }

  static Listing read(Setting json) {
    return new Listing(
        json.get("life").oneOf(List.of(Life.values()), Alert::nameOf),
        json.get("endsAt").ifSet(time -> time.as(Durations::time)),
        json.get("finalHeads").items().stream().map(CtLogList::finalHead).toList(),
        json.get("movedFrom").ifSet(url -> url.as(Urls::parse)),
        json.get("qpd").as(number -> Text.size(number, "qpd")));
  }
}
