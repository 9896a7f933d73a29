package dev.onlooker.monitor.trail.format;

import dev.onlooker.monitor.trail.Broken;
import dev.onlooker.monitor.trail.Walk;
import dev.onlooker.witness.crypto.BadSignatureException;
import dev.onlooker.witness.crypto.TimeStamp;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import java.security.cert.X509Certificate;
import java.util.List;

/** RFC 3161 time-stamps inside trails. */
final class TrailTimeStamps {
  private TrailTimeStamps() {}

  /** Checks a token as far as can be done, and says whether it is on any of these hashes. */
  static boolean isOnAny(byte[] token, List<Hash> hashes, Walk walk) {
    List<X509Certificate> trusted = walk.rules().authorities();
    try {
      if (trusted.isEmpty() && TimeStamp.isBare(token)) {
        walk.caveat(
            "Its time-stamp's signature: the authority's certificate is not in it, so give that"
                + " with --tsa.");
      } else {
        TimeStamp.verify(token, trusted);
        if (trusted.isEmpty()) {
          walk.caveat(
              "That a time-stamp is by a real authority: its certificate came from the trail"
                  + " itself.");
        }
      }
      for (Hash hash : hashes) {
        if (TimeStamp.claims(token, hash.toArray())) {
          return true;
        }
      }
      return false;
    } catch (MalformedException | BadSignatureException e) {
      throw new Broken("its time-stamp does not verify", String.valueOf(e.getMessage()));
    }
  }
}
