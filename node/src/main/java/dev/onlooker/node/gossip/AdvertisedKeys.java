package dev.onlooker.node.gossip;

import static java.util.stream.Collectors.toUnmodifiableSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.node.attest.KeyIds;
import dev.onlooker.node.config.Config;
import dev.onlooker.witness.crypto.Algorithm;
import dev.onlooker.witness.note.NoteKey;
import dev.onlooker.witness.store.OwnKey;
import dev.onlooker.witness.wire.Json;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a node says of its own keys and of those that it holds, by their {@link KeyIds}. From two of
 * these, each side can tell whether the other would recognise its cosignatures.
 *
 * @param own the keys that it has had, but for the oldest of very many
 * @param inUse those that still cosign
 * @param current the newest of each kind that it cosigns with
 * @param holds every key that it verifies cosignatures under, its own included
 */
public record AdvertisedKeys(
    Set<String> own, Set<String> inUse, Set<String> current, Set<String> holds) {
  private static final String FIELD = "keyring";
  private static final int MAX_KEYS = 4096;

  /** A question names them all, and must fit in a URL. */
  static final int MAX_OWN_KEYS = 32;

  /** {@code keys} come oldest first. */
  public static AdvertisedKeys of(Config config, List<OwnKey> keys, Instant now) {
    var newest = new EnumMap<Algorithm, OwnKey>(Algorithm.class);
    keys.forEach(key -> newest.put(key.publicKey().algorithm(), key));
    newest.keySet().retainAll(config.cosign());
    Set<String> own = idsOf(keys.stream().skip(Math.max(0, keys.size() - MAX_OWN_KEYS)));
    return new AdvertisedKeys(
        own,
        idsOf(keys.stream().filter(key -> now.isBefore(key.until()))),
        idsOf(newest.values().stream()),
        Stream.concat(idsOf(keys.stream()).stream(), KeyIds.of(config.otherWitnesses()).stream())
            .collect(toUnmodifiableSet()));
  }

  /** That of a node of release 0.1, from the keys that it shows in its API. */
  static AdvertisedKeys shown(List<NoteKey> inUse, Set<String> holds) {
    var newest = new EnumMap<Algorithm, NoteKey>(Algorithm.class);
    inUse.forEach(key -> newest.put(key.publicKey().algorithm(), key));
    return new AdvertisedKeys(
        KeyIds.of(inUse), KeyIds.of(inUse), KeyIds.of(newest.values()), holds);
  }

  private static Set<String> idsOf(Stream<OwnKey> keys) {
    return keys.map(key -> KeyIds.of(key.publicKey())).collect(toUnmodifiableSet());
  }

  void addTo(ObjectNode message) {
    ObjectNode json = Json.object();
    own.stream().sorted().forEach(json.putArray("own")::add);
    inUse.stream().sorted().forEach(json.putArray("inUse")::add);
    current.stream().sorted().forEach(json.putArray("current")::add);
    holds.stream().sorted().forEach(json.putArray("holds")::add);
    message.set(FIELD, json);
  }

  /** Empty in a message from release 0.1. */
  static Optional<AdvertisedKeys> in(JsonNode message) {
    return Optional.ofNullable(message.get(FIELD))
        .map(
            json ->
                new AdvertisedKeys(
                    ids(json.path("own")),
                    ids(json.path("inUse")),
                    ids(json.path("current")),
                    ids(json.path("holds"))));
  }

  static Set<String> ids(JsonNode array) {
    return array
        .valueStream()
        .limit(MAX_KEYS)
        .map(JsonNode::asText)
        .filter(KeyIds::isOne)
        .collect(toUnmodifiableSet());
  }
}
