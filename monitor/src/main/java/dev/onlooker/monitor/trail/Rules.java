package dev.onlooker.monitor.trail;

import dev.onlooker.witness.wire.Bytes;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;

/**
 * The options for verifying one audit trail: its keys, its limits and where it may begin.
 *
 * @param secret the key of an HMAC
 * @param authorities the certificates of time-stamping authorities
 * @param midway a chain may begin past its genesis
 * @param live records come as they happen, so no chain ever starts afresh
 * @param knownRecords how many records, from the first, have had their signatures checked before;
 *     the caller must see to it that they are the same
 * @param maxUnpacked in bytes
 */
public record Rules(
    Keyring keys,
    Optional<Bytes> secret,
    List<X509Certificate> authorities,
    boolean midway,
    boolean live,
    long knownRecords,
    long maxUnpacked,
    Conflicts conflicts) {
  private static final int RECENT_CLAIMS = 1024;
  public static final long DEFAULT_UNPACKED = 4L << 30;

  public static Rules of(Keyring keys) {
    return of(keys, DEFAULT_UNPACKED);
  }

  public static Rules of(Keyring keys, long maxUnpacked) {
    return new Rules(
        keys,
        Optional.empty(),
        List.of(),
        false,
        false,
        0,
        maxUnpacked,
        new Conflicts(RECENT_CLAIMS));
  }

  public Rules from(boolean midway, long knownRecords) {
    return new Rules(
        keys,
        secret,
        authorities,
        midway,
        live,
        knownRecords,
        maxUnpacked,
        new Conflicts(RECENT_CLAIMS));
  }

  public Rules asLive() {
    return new Rules(keys, secret, authorities, true, true, 0, maxUnpacked, conflicts);
  }
}
