package dev.onlooker.monitor.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.merkle.Hash;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Finds two different things that one key signed for one position in a trail, which is proof of a
 * fork.
 */
public final class Conflicts {
  record Claim(String position, String value, Broken.Place place) {}

  private record Kept(Hash value, Broken.Place place) {}

  private final Map<Hash, Kept> claims = new LinkedHashMap<>();
  private final int capacity;

  /** It remembers the last {@code capacity} positions, from every walk that it is given to. */
  public Conflicts(int capacity) {
    this.capacity = capacity;
  }

  void add(PublicKey signer, Claim claim) {
    var next = new Kept(Values.sha256(claim.value), claim.place);
    Kept before =
        claims.putIfAbsent(Hash.sha256(signer.material(), claim.position.getBytes(UTF_8)), next);
    if (before != null && !before.value.equals(next.value)) {
      throw new Broken(
              "the key that signed it also signed another for the same position, at "
                  + before.place,
              "the key is " + signer,
              true)
          .at(claim.place);
    }
    if (claims.size() > capacity) {
      claims.remove(claims.keySet().iterator().next());
    }
  }
}
